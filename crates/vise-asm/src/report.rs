//! The one renderer of errors and warnings, for assembly and for every other kind of file.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use vise_bytecode::is_unprintable;

/// A line is not shown if its marked part starts past this column.
const MAX_SHOWN_COLUMN: usize = 600;

/// The most characters shown of the marked part, and of what follows it.
const MAX_PART_CHARS: usize = 80;

/// This is wider than any line shown, because the library's own cutting misjudges wide characters.
const UNLIMITED_WIDTH: usize = 10_000;

/// An error or a warning as a terminal shows it, in the style of rustc.
///
/// No text in it can put a control character on the terminal.
///
/// ```
/// let mut report = vise_asm::Report::new(true, "there is no type `numbr`");
/// report.file = Some("pay.flow");
/// report.line = Some(3);
/// report.source = Some(("ask age numbr", 8..13));
/// report.notes.push(("help", "write `number`"));
/// assert_eq!(report.render(false), "\
/// error: there is no type `numbr`
///  --> pay.flow:3:9
///   |
/// 3 | ask age numbr
///   |         ^^^^^
///   |
///   = help: write `number`");
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report<'a> {
    /// Whether it is an error, rather than a warning.
    pub is_error: bool,
    /// What is wrong.
    pub message: &'a str,
    /// A name for this kind of report, shown as in `warning[code]`.
    pub code: Option<&'a str>,
    /// The file, if there is one.
    pub file: Option<&'a str>,
    /// The line, from 1.
    pub line: Option<u32>,
    /// The column in characters, from 1. It is used when `source` cannot be shown.
    pub column: Option<u32>,
    /// The text of that line, and the bytes of it to mark.
    pub source: Option<(&'a str, Range<usize>)>,
    /// The closing lines, each shown as `= label: text`.
    pub notes: Vec<(&'a str, &'a str)>,
}

impl<'a> Report<'a> {
    /// A report with no place and no notes.
    pub fn new(is_error: bool, message: &'a str) -> Self {
        Self {
            is_error,
            message,
            code: None,
            file: None,
            line: None,
            column: None,
            source: None,
            notes: Vec::new(),
        }
    }

    /// The report's text, with no last newline. `colour` adds ANSI colours.
    pub fn render(&self, colour: bool) -> String {
        let level = if self.is_error {
            Level::ERROR
        } else {
            Level::WARNING
        };
        let mut title = level.primary_title(escape_controls(self.message));
        if let Some(code) = self.code {
            title = title.id(escape_controls(code));
        }
        let notes = self.notes.iter().map(|(label, text)| {
            Level::NOTE
                .with_name(escape_controls(label))
                .message(escape_controls(text))
        });
        let marked = self.marked_line();
        let has_snippet = marked.is_some();
        let group = self.add_place(Group::with_title(title), marked);
        let renderer = if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        let text = renderer
            .term_width(UNLIMITED_WIDTH)
            .render(&[group.elements(notes)]);
        // The library leaves no margin when it has no line number to put there.
        if has_snippet {
            text
        } else {
            text.replace('\n', "\n ")
        }
    }

    fn add_place(&self, group: Group<'a>, marked: Option<(String, Range<usize>)>) -> Group<'a> {
        let Some(file) = self.file.map(escape_controls) else {
            return group;
        };
        let Some(line) = self.line.map(|line| line as usize) else {
            return group.element(Origin::path(file));
        };
        if let Some((text, span)) = marked {
            let mark = AnnotationKind::Primary.span(span);
            let snippet = Snippet::source(text).path(file).line_start(line);
            return group.element(snippet.annotation(mark));
        }
        let origin = Origin::path(file).line(line);
        group.element(match self.column {
            Some(column) => origin.char_column(column as usize),
            None => origin,
        })
    }

    /// The source line made printable, and the span within it. `None` if it cannot be shown.
    fn marked_line(&self) -> Option<(String, Range<usize>)> {
        self.file.and(self.line)?;
        let (line, span) = self.source.clone()?;
        let before = line.get(..span.start)?;
        if before.chars().count() >= MAX_SHOWN_COLUMN {
            return None;
        }
        let after = line.get(span.end..)?;
        let mut text = printable(before);
        let start = text.len();
        text += &shortened(line.get(span)?);
        let end = text.len();
        text += &shortened(after);
        Some((text, start..end))
    }
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(MAX_PART_CHARS) {
        Some((cut, _)) => printable(&text[..cut]) + "...",
        None => printable(text),
    }
}

/// Replaces character for character, so that columns stay right.
fn printable(text: &str) -> String {
    let replace = |character| match character {
        '\t' => ' ',
        _ if is_unprintable(character) => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(replace).collect()
}

/// Spells out control characters, so that the text cannot drive a terminal or forge a line.
pub fn escape_controls(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\t' => safe.push(' '),
            _ if character.is_control() => safe.extend(character.escape_default()),
            _ => safe.push(character),
        }
    }
    safe
}

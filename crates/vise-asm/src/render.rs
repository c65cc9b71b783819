//! Draws a diagnostic under its source line.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use vise_bytecode::is_unprintable;

use crate::{Diagnostic, source::line_length};

/// A line is not shown if its fault lies past this column.
const MAX_SHOWN_COLUMN: u32 = 600;

/// The most characters shown of the span, and of what follows it.
const MAX_PART_CHARS: usize = 80;

/// Wider than any line shown. The renderer's own cutting misjudges wide characters.
const UNLIMITED_WIDTH: usize = 10_000;

impl Diagnostic {
    /// The report in the style of rustc, with no last newline: the message, `file:line:column`,
    /// the line from `source` with the fault marked, and the help.
    ///
    /// `source` is the text that was assembled. `colour` adds ANSI colours.
    pub fn render(&self, file: &str, source: &str, colour: bool) -> String {
        let level = if self.is_error() {
            Level::ERROR
        } else {
            Level::WARNING
        };
        let file = printable(file);
        let line = self.line() as usize;
        let report = Group::with_title(level.primary_title(self.message()));
        let report = match self.marked_line(source) {
            Some((text, span)) => report.element(
                Snippet::source(text)
                    .path(file)
                    .line_start(line)
                    .annotation(AnnotationKind::Primary.span(span)),
            ),
            None => report.element(
                Origin::path(file)
                    .line(line)
                    .char_column(self.column() as usize),
            ),
        };
        let report = report.elements(self.help().map(|help| Level::HELP.message(help)));
        let renderer = if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        renderer.term_width(UNLIMITED_WIDTH).render(&[report])
    }

    /// The source line made printable, and the span within it. `None` if it cannot be shown.
    fn marked_line(&self, source: &str) -> Option<(String, Range<usize>)> {
        if self.column() > MAX_SHOWN_COLUMN {
            return None;
        }
        let span = self.span();
        let after = source.get(span.end..)?;

        let mut text = printable(source.get(self.line_offset()..span.start)?);
        let start = text.len();
        text += &shortened(source.get(span)?);
        let end = text.len();
        text += &shortened(&after[..line_length(after)]);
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

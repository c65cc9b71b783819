//! Draws a diagnostic under its source line.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use vise_bytecode::is_unprintable;

use crate::{Diagnostic, source::line_length};

/// The most characters shown before, in and after the span, each.
const MAX_EXCERPT_CHARS: usize = 60;

/// Wider than any excerpt, so that the renderer cuts nothing more.
const UNLIMITED_WIDTH: usize = 10_000;

const CUT: &str = "...";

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
        let origin = Origin::path(file.chars().map(printable).collect::<String>())
            .line(self.line() as usize)
            .char_column(self.column() as usize);
        let snippet = self.excerpt(source).map(|(text, span)| {
            Snippet::source(text)
                .line_start(self.line() as usize)
                .annotation(AnnotationKind::Primary.span(span))
        });
        let report = Group::with_title(level.primary_title(self.message()))
            .element(origin)
            .elements(snippet)
            .elements(self.help().map(|help| Level::HELP.message(help)));
        let renderer = if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        renderer.term_width(UNLIMITED_WIDTH).render(&[report])
    }

    /// The printable part of the line around the span, and the span within that part.
    fn excerpt(&self, source: &str) -> Option<(String, Range<usize>)> {
        let span = self.span();
        let before = source.get(self.line_offset()..span.start)?;
        let after = source.get(span.end..)?;

        let mut text = tail(before);
        let start = text.len();
        text += &head(source.get(span)?);
        let end = text.len();
        text += &head(&after[..line_length(after)]);
        Some((text, start..end))
    }
}

fn head(text: &str) -> String {
    let mut characters = text.chars().map(printable);
    let head: String = characters.by_ref().take(MAX_EXCERPT_CHARS).collect();
    head + characters.next().map_or("", |_| CUT)
}

fn tail(text: &str) -> String {
    let skipped = text.chars().count().saturating_sub(MAX_EXCERPT_CHARS);
    let cut = if skipped > 0 { CUT } else { "" };
    cut.chars()
        .chain(text.chars().skip(skipped).map(printable))
        .collect()
}

fn printable(character: char) -> char {
    match character {
        '\t' => ' ',
        _ if is_unprintable(character) => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

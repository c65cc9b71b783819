//! Arranges a file's lines by their indentation.

use super::token::{Token, tokenize};
use crate::MAX_NESTING;
use crate::report::{Mistake, Place};

/// A line with the lines that are indented under it.
#[derive(Debug)]
pub(super) struct Line {
    pub(super) tokens: Vec<Token>,
    pub(super) below: Vec<Line>,
    /// All of the line but its indentation and comment.
    pub(super) place: Place,
    /// Whether a mistake in it has been reported already.
    pub(super) is_broken: bool,
}

/// The lines that are not indented. Blank lines and comments are left out.
pub(super) fn arrange(file: usize, text: &str, mistakes: &mut Vec<Mistake>) -> Vec<Line> {
    let mut outline = Outline::default();
    for (number, written) in (1..).zip(text.lines()) {
        let mut tokens = Vec::new();
        let mut mistake = tokenize(file, number, written, &mut tokens).err();
        if tokens.is_empty() && mistake.is_none() {
            continue;
        }
        let margin = &written[..written.len() - written.trim_start().len()];
        let place = |span| Place {
            file,
            line: number,
            span,
        };
        // Text that was pasted from a page often has no-break spaces in its margin.
        let mut indent: String = margin
            .chars()
            .map(|space| if space == '\t' { '\t' } else { ' ' })
            .collect();
        if let Err((message, help)) = outline.close_for(&mut indent) {
            mistake = Some(place(0..margin.len()).mistake(message, help));
        }
        let end = tokens
            .last()
            .map_or(written.len(), |token| token.place.span.end);
        let line = Line {
            tokens,
            below: Vec::new(),
            place: place(margin.len()..end),
            is_broken: mistake.is_some(),
        };
        outline.open.push((indent, line));
        mistakes.extend(mistake);
    }
    while outline.close().is_some() {}
    outline.closed
}

#[derive(Default)]
struct Outline {
    /// The lines that may still get more lines below them, each with its indentation.
    open: Vec<(String, Line)>,
    closed: Vec<Line>,
}

impl Outline {
    /// Closes the innermost line, and gives its indentation.
    fn close(&mut self) -> Option<String> {
        let (indent, line) = self.open.pop()?;
        self.open
            .last_mut()
            .map_or(&mut self.closed, |(_, head)| &mut head.below)
            .push(line);
        Some(indent)
    }

    /// Closes the lines that a new line is not under. An indentation that is wrong becomes that of
    /// a line nearby, so that the lines after it are still read as they were meant.
    fn close_for(&mut self, indent: &mut String) -> Result<(), (String, &'static str)> {
        let last = self.open.last().map_or("", |(last, _)| last);
        if !indent.starts_with(last) && !last.starts_with(&*indent) {
            *indent = self.close().unwrap_or_default();
            return Err((
                "this line mixes tabs and spaces with the line above".into(),
                "indent the whole file with spaces, or the whole file with tabs",
            ));
        }
        let mut sibling = None;
        while self
            .open
            .last()
            .is_some_and(|(open, _)| open.len() >= indent.len())
        {
            sibling = self.close();
        }
        if let Some(sibling) = sibling.filter(|sibling| sibling != indent && !indent.is_empty()) {
            *indent = sibling;
            return Err((
                "this line does not line up with any line above".into(),
                "indent it exactly as the other lines of its block",
            ));
        }
        // A block's head and its options each take a level of their own.
        if self.open.len() > 2 * MAX_NESTING {
            *indent = self.close().unwrap_or_default();
            return Err((
                format!("blocks nest over {MAX_NESTING} deep"),
                "move some of them to a flow of their own",
            ));
        }
        Ok(())
    }
}

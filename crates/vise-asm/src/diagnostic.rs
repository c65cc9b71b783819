use std::{fmt, ops::Range};

use crate::report::Report;
use crate::source::{Line, line_length};

/// The most errors, and the most warnings, that are reported for one file.
///
/// One more diagnostic then says that the rest are left out. Assembly stops there for errors, and
/// goes on for warnings.
pub const MAX_DIAGNOSTICS: usize = 100;

/// An error or a warning about one place in the source.
///
/// It displays as one line. [`Diagnostic::render`] gives the full report. Neither holds a raw
/// control character from the source.
///
/// ```
/// let assembly = vise_asm::assemble("LOAD balance", &Default::default());
/// assert_eq!(
///     assembly.diagnostics()[0].to_string(),
///     "line 1, column 13: `LOAD` is missing its size; write `LOAD symbol size`",
/// );
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Diagnostic {
    is_error: bool,
    line: u32,
    column: u32,
    line_offset: usize,
    span_in_line: Range<usize>,
    message: String,
    help: Option<String>,
}

impl Diagnostic {
    /// Whether this is an error, rather than a warning.
    pub fn is_error(&self) -> bool {
        self.is_error
    }

    /// The line, from 1.
    pub fn line(&self) -> u32 {
        self.line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> u32 {
        self.column
    }

    /// The bytes of the source that are at fault. It is empty where something is missing.
    pub fn span(&self) -> Range<usize> {
        self.line_offset + self.span_in_line.start..self.line_offset + self.span_in_line.end
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    /// The text of its line in `source`, and the bytes of that line that are at fault.
    ///
    /// `source` is the text that was assembled. Another text may give `None`.
    pub fn source_line<'a>(&self, source: &'a str) -> Option<(&'a str, Range<usize>)> {
        let rest = source.get(self.line_offset..)?;
        Some((&rest[..line_length(rest)], self.span_in_line.clone()))
    }

    /// The report in the style of rustc, with no last newline: the message, `file:line:column`,
    /// the line from `source` with the fault marked, and the help.
    ///
    /// `source` is the text that was assembled. `colour` adds ANSI colours.
    pub fn render(&self, file: &str, source: &str, colour: bool) -> String {
        let mut report = Report::new(self.is_error, &self.message);
        report.file = Some(file);
        report.line = Some(self.line);
        report.column = Some(self.column);
        report.source = self.source_line(source);
        report.notes.extend(self.help().map(|help| ("help", help)));
        report.render(colour)
    }

    /// An error that gets its place in the file from [`Diagnostics::push`].
    pub(crate) fn error(span_in_line: Range<usize>, message: impl Into<String>) -> Self {
        Self {
            is_error: true,
            line: 0,
            column: 0,
            line_offset: 0,
            span_in_line,
            message: message.into(),
            help: None,
        }
    }

    pub(crate) fn warning(span_in_line: Range<usize>, message: impl Into<String>) -> Self {
        Self {
            is_error: false,
            ..Self::error(span_in_line, message)
        }
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "line {}, column {}: {}",
            self.line, self.column, self.message
        )?;
        self.help.iter().try_for_each(|help| write!(f, "; {help}"))
    }
}

/// The diagnostics of one file, held to [`MAX_DIAGNOSTICS`].
#[derive(Default)]
pub(crate) struct Diagnostics {
    list: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
}

impl Diagnostics {
    pub(crate) fn push(&mut self, line: Line<'_>, mut diagnostic: Diagnostic) {
        let (count, kind) = if diagnostic.is_error {
            (&mut self.errors, "errors")
        } else {
            (&mut self.warnings, "warnings")
        };
        if *count > MAX_DIAGNOSTICS {
            return;
        }
        if *count == MAX_DIAGNOSTICS {
            diagnostic.message =
                format!("more than {MAX_DIAGNOSTICS} {kind}, so the rest are left out");
            diagnostic.help = Some("fix the earlier ones to see them".to_owned());
        }
        *count += 1;

        let before = line
            .text
            .get(..diagnostic.span_in_line.start)
            .unwrap_or_default();
        self.list.push(Diagnostic {
            line: line.number,
            column: u32::try_from(before.chars().count() + 1).unwrap_or(u32::MAX),
            line_offset: line.offset,
            ..diagnostic
        });
    }

    pub(crate) fn has_too_many_errors(&self) -> bool {
        self.errors > MAX_DIAGNOSTICS
    }

    pub(crate) fn into_vec(self) -> Vec<Diagnostic> {
        self.list
    }
}

use std::fmt;
use std::ops::Range;

use vise_asm::{Diagnostic, Report};

/// Every error that keeps an application from being built.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub struct BuildError {
    /// The errors, and any warnings among them.
    pub problems: Vec<Problem>,
}

impl From<Vec<Problem>> for BuildError {
    fn from(problems: Vec<Problem>) -> Self {
        Self { problems }
    }
}

impl From<Problem> for BuildError {
    fn from(problem: Problem) -> Self {
        vec![problem].into()
    }
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rendered: Vec<String> = self
            .problems
            .iter()
            .map(|problem| problem.render(false))
            .collect();
        f.write_str(&rendered.join("\n\n"))
    }
}

/// An error or a warning about one of an application's files or settings.
///
/// ```
/// let problem = vise_engine::Problem::error("there is no type `numbr`")
///     .file("pay.flow")
///     .line(3)
///     .source("ask age numbr", 8..13)
///     .help("write `number`");
/// assert_eq!(problem.message, "there is no type `numbr`; write `number`");
/// assert_eq!(problem.to_string(), "\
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
pub struct Problem {
    /// Whether it stops the build.
    pub is_error: bool,
    /// What is wrong, and what to do.
    pub message: String,
    /// The file, if there is one.
    pub file: Option<String>,
    /// The line, from 1.
    pub line: Option<u32>,
    // The box keeps a `Result` that holds a problem small.
    details: Box<Details>,
}

/// What only the rendered form of a problem shows.
#[derive(Clone, Debug, Default)]
struct Details {
    code: Option<String>,
    source: Option<(String, Range<usize>)>,
    help: Option<String>,
    notes: Vec<(String, String)>,
}

impl Problem {
    /// An error with no place yet.
    pub fn error(message: impl Into<String>) -> Self {
        Self {
            is_error: true,
            message: message.into(),
            file: None,
            line: None,
            details: Box::default(),
        }
    }

    /// A warning with no place yet.
    pub fn warning(message: impl Into<String>) -> Self {
        Self {
            is_error: false,
            ..Self::error(message)
        }
    }

    /// Names its file.
    #[must_use]
    pub fn file(mut self, file: impl Into<String>) -> Self {
        self.file = Some(file.into());
        self
    }

    /// Names its line.
    #[must_use]
    pub fn line(mut self, line: u32) -> Self {
        self.line = Some(line);
        self
    }

    /// Shows the text of its line, with the bytes `span` of that text marked.
    ///
    /// An empty span marks where something is missing. The line shows only if the problem has a
    /// file and a line number, and the span lies within the text.
    #[must_use]
    pub fn source(mut self, line: impl Into<String>, span: Range<usize>) -> Self {
        self.details.source = Some((line.into(), span));
        self
    }

    /// Shows the text of its line, with all but the outer spaces marked.
    #[must_use]
    pub fn quote(self, line: &str) -> Self {
        let line = line.trim_end();
        self.source(line, line.len() - line.trim_start().len()..line.len())
    }

    /// Says what to do. The text is added to `message`, and is rendered on a line of its own.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        let help = help.into();
        self.message = format!("{}; {help}", self.message);
        self.details.help = Some(help);
        self
    }

    /// Adds a closing line, rendered as `= label: text`.
    #[must_use]
    pub fn note(mut self, label: impl Into<String>, text: impl Into<String>) -> Self {
        self.details.notes.push((label.into(), text.into()));
        self
    }

    /// Names its kind, rendered as in `warning[code]`.
    #[must_use]
    pub fn code(mut self, code: impl Into<String>) -> Self {
        self.details.code = Some(code.into());
        self
    }

    /// The column in characters, from 1, if a part of the line is marked.
    pub fn column(&self) -> Option<u32> {
        let (line, span) = self.details.source.as_ref()?;
        u32::try_from(line.get(..span.start)?.chars().count() + 1).ok()
    }

    pub(crate) fn in_assembly(diagnostic: &Diagnostic, file: &str, source: &str) -> Self {
        let mut problem = Self::error(diagnostic.message())
            .file(file)
            .line(diagnostic.line());
        problem.is_error = diagnostic.is_error();
        if let Some((line, span)) = diagnostic.source_line(source) {
            problem = problem.source(line, span);
        }
        match diagnostic.help() {
            Some(help) => problem.help(help),
            None => problem,
        }
    }

    /// The problem in the style of rustc, with no last newline.
    pub fn render(&self, colour: bool) -> String {
        let details = &*self.details;
        let (message, help) = self.message_and_help();
        let mut report = Report::new(self.is_error, message);
        report.code = details.code.as_deref();
        report.file = self.file.as_deref();
        report.line = self.line;
        report.column = self.column();
        report.source = (details.source.as_ref()).map(|(line, span)| (&**line, span.clone()));
        let notes = details.notes.iter();
        report.notes = notes.map(|(label, text)| (&**label, &**text)).collect();
        report.notes.extend(help.map(|help| ("help", help)));
        report.render(colour)
    }

    /// Splits the help off `message`, unless the caller has since changed the end of that field.
    fn message_and_help(&self) -> (&str, Option<&str>) {
        let split = self.details.help.as_deref().and_then(|help| {
            let message = self.message.strip_suffix(help)?.strip_suffix("; ")?;
            Some((message, Some(help)))
        });
        split.unwrap_or((&self.message, None))
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

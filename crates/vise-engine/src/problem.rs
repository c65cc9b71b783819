use std::fmt;
use std::sync::Arc;

use vise_asm::Diagnostic;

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
    assembly: Option<Box<(Diagnostic, Arc<str>)>>,
}

impl Problem {
    /// An error with no place yet.
    pub fn error(message: impl Into<String>) -> Self {
        Self {
            is_error: true,
            message: message.into(),
            file: None,
            line: None,
            assembly: None,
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

    pub(crate) fn in_assembly(diagnostic: &Diagnostic, file: &str, source: &Arc<str>) -> Self {
        let message = match diagnostic.help() {
            Some(help) => format!("{}; {help}", diagnostic.message()),
            None => diagnostic.message().to_owned(),
        };
        Self {
            is_error: diagnostic.is_error(),
            assembly: Some(Box::new((diagnostic.clone(), Arc::clone(source)))),
            ..Self::error(message).file(file).line(diagnostic.line())
        }
    }

    /// The problem in the style of rustc, with no last newline.
    pub fn render(&self, colour: bool) -> String {
        let file = self.file.as_deref().unwrap_or_default();
        if let Some((diagnostic, source)) = self.assembly.as_deref() {
            return diagnostic
                .render(file, source, colour)
                .trim_end()
                .to_owned();
        }
        let (level, style) = if self.is_error {
            ("error", "1;91")
        } else {
            ("warning", "1;33")
        };
        let level = if colour {
            format!("\x1b[{style}m{level}\x1b[0m")
        } else {
            level.to_owned()
        };
        let (message, file) = (harmless(&self.message), harmless(file));
        match self.line {
            _ if self.file.is_none() => format!("{level}: {message}"),
            Some(line) => format!("{level}: {message}\n --> {file}:{line}"),
            None => format!("{level}: {message}\n --> {file}"),
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

/// The text with its control characters spelled out, so that it cannot drive a terminal or forge a line.
pub(crate) fn harmless(text: &str) -> String {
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

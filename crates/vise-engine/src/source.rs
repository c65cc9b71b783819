use std::fmt;

use vise_state::Language;

/// A text of an application, with its language and where it was written. A string converts into one.
///
/// ```
/// let template = vise_engine::Source::new("Karibu").language("swa".parse()?).file("root_swa.hbs");
/// assert_eq!(template.line, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Source {
    /// The text.
    pub text: String,
    /// The language that it is a translation for; `None` for the plain text.
    pub language: Option<Language>,
    /// The file to name in messages.
    pub file: Option<String>,
    /// The line of that file on which the text begins.
    pub line: u32,
}

impl Source {
    /// A plain text from no file.
    pub fn new(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            language: None,
            file: None,
            line: 1,
        }
    }

    /// Makes it a translation.
    #[must_use]
    pub fn language(mut self, language: Language) -> Self {
        self.language = Some(language);
        self
    }

    /// Names its file.
    #[must_use]
    pub fn file(mut self, file: impl Into<String>) -> Self {
        self.file = Some(file.into());
        self
    }

    /// Names the line on which it begins.
    #[must_use]
    pub fn line(mut self, line: u32) -> Self {
        self.line = line;
        self
    }
}

impl From<&str> for Source {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

impl From<String> for Source {
    fn from(text: String) -> Self {
        Self::new(text)
    }
}

/// A place in an application's files.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file; for code built in memory, the name that it would have.
    pub file: String,
    /// The line, from 1. Bytecode has none.
    pub line: Option<u32>,
    /// What is written there; for bytecode, the disassembled instruction.
    pub text: String,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}:{line}", self.file),
            None => f.write_str(&self.file),
        }
    }
}

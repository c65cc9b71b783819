use std::fmt;

use serde::Serialize;
use vise_engine::{Language, Problem};
use vise_render::Usage;

use super::code::{Code, Level};

/// What [`check`](crate::check) found.
#[derive(Clone, Debug)]
pub struct Report {
    pub(super) findings: Vec<Finding>,
    pub(super) screens: Vec<ScreenSize>,
    pub(super) is_complete: bool,
}

impl Report {
    /// The errors and warnings, by file and line.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The worst case of each screen, by node and language. A node with two `HALT`s has two screens.
    pub fn screens(&self) -> &[ScreenSize] {
        &self.screens
    }

    /// Whether every path was walked. If not, a finding says what was left.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// Whether the proof is complete and no finding is an error.
    pub fn passes(&self) -> bool {
        self.is_complete
            && self
                .findings
                .iter()
                .all(|finding| finding.severity != Level::Error)
    }
}

/// One thing that is wrong, or may be.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// Its kind.
    pub code: Code,
    /// An error or a warning.
    pub severity: Level,
    /// The file, relative to the application's folder.
    pub file: Option<String>,
    /// The line, from 1. Bytecode has none.
    pub line: Option<u32>,
    /// What is wrong, and what to do.
    pub message: String,
    /// The language that it arises in; `None` for the plain texts, or if language plays no part.
    pub language: Option<Language>,
    /// What must be dialled, if the way starts at another root than the application's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub service_code: Option<String>,
    /// The shortest inputs that reach it, after dialling.
    pub inputs: Vec<String>,
    /// The flags that must be set on the way.
    pub flags: Vec<String>,
    /// The handlers that must fail on the way.
    pub failing: Vec<String>,
    /// The handlers of flows that must refuse on the way, and the lists that must have no row to offer.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub refusing: Vec<String>,
    /// What must hold on the way for names that are not typed, as a flow writes it: `balance > 100`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<String>,
    /// Some of those names, each with a value for which its conditions hold.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<(String, String)>,
    /// The node or flow that is current there.
    pub node: Option<String>,
}

impl Finding {
    pub(super) fn new(code: Code, message: String) -> Self {
        Self {
            code,
            severity: code.default_level(),
            file: None,
            line: None,
            message,
            language: None,
            service_code: None,
            inputs: Vec::new(),
            flags: Vec::new(),
            failing: Vec::new(),
            refusing: Vec::new(),
            conditions: Vec::new(),
            values: Vec::new(),
            node: None,
        }
    }
}

/// A problem of loading is a finding with the code `load`.
impl From<&Problem> for Finding {
    fn from(problem: &Problem) -> Self {
        Self {
            severity: if problem.is_error {
                Level::Error
            } else {
                Level::Warning
            },
            file: problem.file.clone(),
            line: problem.line,
            ..Self::new(Code::Load, problem.message.clone())
        }
    }
}

/// The most that one screen takes in one language.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScreenSize {
    /// The node or flow.
    pub node: String,
    /// The name of a flow's screen, such as `pay.amount`; `None` in assembly.
    pub name: Option<String>,
    /// The line of the instruction that shows it.
    pub line: Option<u32>,
    /// The language; `None` for the plain texts.
    pub language: Option<Language>,
    /// What its tightest page takes. Of what is paged, that page holds one character.
    pub usage: Usage,
    /// The parts of that page, which add up to it.
    pub parts: Vec<(Part, usize)>,
    /// Every label that the screen can show, those of a paged menu and of its browse entries too.
    pub labels: Vec<String>,
    /// Whether it can have a second page.
    pub is_paged: bool,
}

impl ScreenSize {
    /// What is left of the size, below 0 for an excess; `None` without a size.
    pub fn room(&self) -> Option<i64> {
        Some(self.usage.limit? as i64 - self.usage.used as i64)
    }

    /// What the template's own text takes, without its values.
    pub fn template_share(&self) -> usize {
        self.parts
            .iter()
            .find(|(part, _)| matches!(part, Part::Template | Part::Text))
            .map_or(0, |(_, used)| *used)
    }
}

/// A part of a page.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The template's own text.
    Template,
    /// The value of this symbol.
    Value(String),
    /// One character of what is paged.
    Paged,
    /// The entry with this label, with its selector and separator.
    Entry(String),
    /// The newlines between the parts.
    Newlines,
    /// The own words of a flow's text.
    Text,
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Template => f.write_str("template"),
            Self::Value(symbol) => write!(f, "value `{symbol}`"),
            Self::Paged => f.write_str("one paged character"),
            Self::Entry(label) => write!(f, "entry `{label}`"),
            Self::Text => f.write_str("text"),
            Self::Newlines => f.write_str("newlines"),
        }
    }
}

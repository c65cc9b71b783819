use std::fmt;

use vise_state::ValueText;

/// Reads the typed answers to one question. `Display` gives its type as a flow writes it.
pub trait AnswerReader: fmt::Debug + fmt::Display + Send + Sync {
    /// Reads input that is trimmed and has no direction marks. The time is in milliseconds since 1970.
    fn read(&self, input: &str, now_ms: u64) -> Result<Answer, Refusal>;

    /// The most that an answer takes on a screen.
    fn size(&self) -> u32;

    /// Whether the answer is a secret, which is never bound.
    fn is_secret(&self) -> bool;

    /// Whether a key is a number that the question asks for, so that Back needs another.
    fn asks_for(&self, key: &str) -> bool;

    /// Inputs that it takes, the plainest first, and among them the ends of its range. There may be
    /// none, if a pattern defeats the search.
    fn examples(&self, now_ms: u64) -> Vec<String>;

    /// Every refusal that it can give.
    fn refusals(&self) -> Vec<Refusal>;
}

/// An answer that was taken.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// What handlers and conditions get.
    pub value: ValueText,
    /// What texts show, if that is not the value.
    pub shown: Option<ValueText>,
}

impl Answer {
    /// An answer with its two forms.
    pub fn new(value: impl Into<ValueText>, shown: Option<String>) -> Self {
        Self {
            value: value.into(),
            shown: shown.map(Into::into),
        }
    }
}

/// A built-in reason for a refusal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refusal {
    /// The label that holds its text, such as `_bad_number`.
    pub label: &'static str,
    /// What `{{min}}` in that text stands for.
    pub min: String,
    /// What `{{max}}` stands for.
    pub max: String,
}

impl Refusal {
    /// A reason whose text has no bounds in it.
    pub fn new(label: &'static str) -> Self {
        Self::between(label, "", "")
    }

    /// A reason whose text may name the question's bounds.
    pub fn between(label: &'static str, min: impl ToString, max: impl ToString) -> Self {
        Self {
            label,
            min: min.to_string(),
            max: max.to_string(),
        }
    }
}

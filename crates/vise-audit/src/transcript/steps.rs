//! A transcript as a list of steps.

use std::time::SystemTime;

use vise_engine::Language;

use super::http::HttpStub;
use super::replacement::Replacement;

/// The session id that transcripts and `vise run` use unless given another.
pub const DEFAULT_SUBSCRIBER: &str = "+254700000001";

/// A parsed transcript.
#[derive(Clone, Debug)]
pub struct Transcript {
    pub(super) lines: Vec<String>,
    /// Each with its line, from 1.
    pub(super) steps: Vec<(u32, Step)>,
}

#[derive(Clone, Debug)]
pub(super) enum Step {
    Subscriber(String),
    Language(Language),
    Flags(Vec<String>, bool),
    /// `None` deletes the key.
    Data(String, Option<String>),
    Handler(Replacement),
    Http(HttpStub),
    Date(SystemTime),
    /// A fact about the calls from here on.
    Call(CallFact, String),
    /// A form that the last turn must have saved, with patterns for some of its answers. `None` expects no form.
    Saved(Option<(String, Vec<(String, String)>)>),
    /// The service code of the next call alone.
    Dialled(String),
    HangUp,
    /// `None` dials.
    Turn(Option<String>, Expectation),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum CallFact {
    ServiceCode,
    Network,
    Gateway,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Expectation {
    /// The screen's lines as written, without their bars.
    pub(super) screen: Vec<String>,
    pub(super) ends: bool,
    /// The lines of the file that say so.
    pub(super) lines: Vec<u32>,
}

impl Transcript {
    pub(super) fn inputs(&self) -> impl Iterator<Item = &str> {
        self.steps.iter().filter_map(|(_, step)| match step {
            Step::Turn(input, _) => input.as_deref(),
            _ => None,
        })
    }
}

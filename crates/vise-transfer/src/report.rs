//! What a transfer tells its caller.

use std::fmt::Display;

use serde::{Deserialize, Serialize};

/// Something that happened during a transfer. No text in it holds a subscriber's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// This many of go-vise's entries have been read so far.
    Read(u64),
    /// This many sessions have been written so far.
    Written(u64),
    /// This many submissions have been written so far.
    Submissions(u64),
    /// Something was taken, but the operator should know how.
    Warning(&'a str),
    /// Something was left out, and the transfer goes on.
    Refused {
        /// The line, entry or session.
        what: &'a str,
        /// Why it was left out.
        reason: &'a str,
    },
}

/// What a transfer did, or in a dry run would have done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The sessions that were written.
    pub written: u64,
    /// The sessions that the store already had, and that stay as they were.
    pub kept: u64,
    /// How many times [`Event::Refused`] was reported.
    pub refused: u64,
    /// The submissions that were written. A dry run counts those that the store has too.
    pub submissions: u64,
}

/// What became of one batch of an import.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Receipt {
    /// The counts.
    #[serde(flatten)]
    pub summary: Summary,
    /// What was left out, and why. At most [`MAX_REFUSALS`](Self::MAX_REFUSALS) are listed.
    pub refusals: Vec<(String, String)>,
}

impl Receipt {
    /// The most refusals that are listed. It covers every session of a batch.
    pub const MAX_REFUSALS: usize = vise_store::MAX_BATCH_PART;
}

/// Passes a transfer's events to the caller, and keeps its counts.
pub(crate) struct Reporter<'a> {
    pub(crate) summary: Summary,
    on_event: &'a mut dyn FnMut(Event<'_>),
}

impl<'a> Reporter<'a> {
    pub(crate) fn new(on_event: &'a mut dyn FnMut(Event<'_>)) -> Self {
        let summary = Summary::default();
        Self { summary, on_event }
    }

    pub(crate) fn count_read(&mut self, entries: u64) {
        (self.on_event)(Event::Read(entries));
    }

    pub(crate) fn warn(&mut self, warning: &str) {
        (self.on_event)(Event::Warning(warning));
    }

    pub(crate) fn count_written(&mut self, sessions: u64) {
        self.summary.written += sessions;
        (self.on_event)(Event::Written(self.summary.written));
    }

    pub(crate) fn count_submissions(&mut self, submissions: u64) {
        self.summary.submissions += submissions;
        (self.on_event)(Event::Submissions(self.summary.submissions));
    }

    pub(crate) fn refuse(&mut self, what: &str, reason: &str) {
        self.summary.refused += 1;
        (self.on_event)(Event::Refused { what, reason });
    }
}

/// Counts the cases of something that may be true of a million entries, so that one warning covers them.
#[derive(Default)]
pub(crate) struct Tally {
    count: u64,
    first: Option<String>,
}

impl Tally {
    pub(crate) fn add(&mut self, case: &dyn Display) {
        self.count += 1;
        self.first.get_or_insert_with(|| case.to_string());
    }

    pub(crate) fn warn(self, reporter: &mut Reporter<'_>, warning: &str) {
        match (self.first, self.count) {
            (None, _) => {}
            (Some(first), 1) => reporter.warn(&format!("{warning}: {first}")),
            (Some(first), count) => {
                reporter.warn(&format!("{warning}: {first} and {} more", count - 1));
            }
        }
    }
}

//! What a transfer tells its caller.

/// Something that happened during a transfer. No text in it holds a subscriber's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// This many sessions have been written so far.
    Written(u64),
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

/// What an import did, or in a dry run would have done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The sessions that were written.
    pub written: u64,
    /// The sessions that the store already had, and that stay as they were.
    pub kept: u64,
    /// How many times [`Event::Refused`] was reported.
    pub refused: u64,
}

/// Passes an import's events to the caller, and keeps its counts.
pub(crate) struct Reporter<'a> {
    pub(crate) summary: Summary,
    on_event: &'a mut dyn FnMut(Event<'_>),
}

impl<'a> Reporter<'a> {
    pub(crate) fn new(on_event: &'a mut dyn FnMut(Event<'_>)) -> Self {
        let summary = Summary::default();
        Self { summary, on_event }
    }

    pub(crate) fn count_written(&mut self) {
        self.summary.written += 1;
        (self.on_event)(Event::Written(self.summary.written));
    }

    pub(crate) fn refuse(&mut self, what: &str, reason: &str) {
        self.summary.refused += 1;
        (self.on_event)(Event::Refused { what, reason });
    }
}

//! What a request does to a subscriber's call and dialog, whichever gateway sent it.

mod advance;
mod reply;
mod run;
mod verdict;

pub(crate) use advance::answer;
pub(crate) use reply::Reply;
pub(crate) use verdict::Verdict;

use std::sync::Arc;

use tokio::time::Instant;
use vise_engine::Fault;
use vise_state::store::StoreError;
use vise_state::{CallMark, NodeId};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::gateway::Gateway;

/// A gateway's request, in terms common to all. It has no `Debug`, since it holds PINs.
pub(crate) struct Request<'a> {
    pub(crate) gateway: &'a Gateway,
    /// The session id.
    pub(crate) subscriber: String,
    /// The gateway's id for the call. Without one, the request belongs to the latest call.
    pub(crate) call_id: Option<&'a str>,
    pub(crate) kind: Kind,
    /// The request's number within the call, if the gateway counts.
    pub(crate) sequence: Option<u32>,
    /// The input; for [`Kind::Cumulative`], every input so far.
    pub(crate) text: &'a str,
    /// The inputs, joined by `*`, to apply if the request opens a call.
    pub(crate) shortcuts: &'a str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Opening,
    Input,
    /// Input if a call is going on, else an opening.
    InputOrOpening,
    /// Only the length of the text says how far the call has come.
    Cumulative,
    /// The notice that the call is over.
    End,
}

impl Request<'_> {
    fn mark(&self) -> CallMark {
        xxh3_64_with_seed(self.call_id.unwrap_or("").as_bytes(), self.gateway.seed).into()
    }

    /// What to keep as [`PhoneCall::position`](vise_state::PhoneCall::position).
    fn position(&self) -> u32 {
        match (self.kind, self.call_id) {
            (Kind::Cumulative, _) => self.text.len() as u32,
            // All that can tell one nameless opening from another.
            (_, None) => self.shortcuts.len() as u32,
            (_, Some(_)) => self.sequence.unwrap_or(0),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pub(crate) arrived: Instant,
    /// The same moment, in milliseconds since 1970.
    pub(crate) arrived_ms: u64,
    pub(crate) deadline: Instant,
}

/// What became of a request, for the store, the log and the metrics.
#[derive(Default)]
pub(crate) struct Outcome {
    /// Whether the session must be written.
    pub(crate) is_changed: bool,
    pub(crate) trouble: Option<Trouble>,
    pub(crate) ended_at: Option<Arc<str>>,
    pub(crate) abandoned_at: Option<NodeId>,
    pub(crate) is_resumed: bool,
}

/// Why a subscriber gets the `_fault` screen.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Trouble {
    #[error("fault: {0}")]
    Fault(Fault),
    #[error("a handler panicked, so the dialog has ended")]
    Panic,
    #[error("a handler was still waiting at the turn's deadline, so the dialog has ended")]
    Deadline,
    #[error("another turn held the subscriber's session for too long, so nothing was applied")]
    Busy,
    #[error("the session was read too close to the deadline, so nothing was applied")]
    NoTimeLeft,
    #[error("{0}")]
    Store(StoreError),
    #[error("the store did not answer in time")]
    StoreSilent,
    #[error("{0}")]
    Record(String),
}

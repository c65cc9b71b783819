use std::sync::Arc;

use vise_engine::Fault;
use vise_store::StoreError;

use crate::counts::Changes;

/// What became of a request, for the store, the log and the metrics.
#[derive(Default)]
pub(crate) struct Outcome {
    /// Whether the session must be written.
    pub(crate) is_changed: bool,
    pub(crate) error: Option<TurnError>,
    pub(crate) ended_at: Option<Arc<str>>,
    pub(crate) abandoned_at: Option<Arc<str>>,
    pub(crate) is_resumed: bool,
    pub(crate) counts: Changes,
}

/// Why a subscriber gets the `_fault` screen.
#[derive(Debug, thiserror::Error)]
pub(crate) enum TurnError {
    #[error("fault: {0}")]
    Fault(Fault),
    #[error("a handler panicked, so the dialog has ended")]
    Panic,
    #[error("a handler had not finished at the turn's deadline, so the dialog has ended")]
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

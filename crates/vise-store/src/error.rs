use std::error::Error;
use std::path::PathBuf;

use crate::limits::{
    MAX_COUNT_CHANGE, MAX_NAME_BYTES, MAX_RECORD_BYTES, MAX_SESSION_ID_BYTES, MAX_SUBMISSION_BYTES,
};

/// Why a store did not do what was asked. No message holds a session id, a record or a password.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// Another writer came first.
    #[error("the session was changed by another writer; load it again and retry")]
    Conflict,
    /// A turn holds the session's lease.
    #[error("the session is in the middle of a turn; try again in a few seconds")]
    Busy,
    /// The lease expired, or was already given up.
    #[error("the session's lease ran out before the turn was stored, so nothing was written")]
    LeaseLost,
    /// The id is empty or too long.
    #[error("a session id must have 1 to {MAX_SESSION_ID_BYTES} bytes, and this one has {bytes}")]
    BadId {
        /// The id's length.
        bytes: usize,
    },
    /// The record is over [`MAX_RECORD_BYTES`].
    #[error(
        "the session's record has {bytes} bytes, over the limit of {MAX_RECORD_BYTES}; keep less data in the session"
    )]
    RecordTooLarge {
        /// The record's length.
        bytes: usize,
    },
    /// The store's own wrapping of a record cannot be read.
    #[error(
        "the store's entry for this session is damaged, or is from a newer release; set it aside to let the session start afresh"
    )]
    Damaged,
    /// Another process has an embedded store open.
    #[error(
        "the store at {} is in use by another process; stop that process, or use Redis or PostgreSQL to share a store",
        path.display()
    )]
    Held {
        /// The store's folder.
        path: PathBuf,
    },
    /// The path, URL or environment does not describe a usable store.
    #[error("{0}")]
    Config(String),
    /// The store lacks an optional operation.
    #[error("this store does not support {0}")]
    Unsupported(&'static str),
    /// The disk, network or server failed. A write that ends so may or may not have happened.
    #[error("{store} failed: {source}")]
    Backend {
        /// Which store, such as `Redis at 10.0.0.5:6379`.
        store: String,
        /// The cause.
        #[source]
        source: Box<dyn Error + Send + Sync>,
    },
    /// A form's or a screen's name is empty, is too long, or holds a NUL.
    #[error("the name of a form or a screen must have 1 to {MAX_NAME_BYTES} bytes, and no NUL")]
    BadName,
    /// Text that should be a submission's id is not one.
    #[error("a submission's id must be 32 hexadecimal digits")]
    BadSubmissionId,
    /// A submission's time is after [`MAX_TIME_MS`](crate::MAX_TIME_MS).
    #[error("a submission's time is after the year 9999; give it in milliseconds since 1970")]
    BadSubmissionTime,
    /// A submission's body is over [`MAX_SUBMISSION_BYTES`].
    #[error(
        "the submission has {bytes} bytes, over the limit of {MAX_SUBMISSION_BYTES}; save fewer or shorter answers"
    )]
    SubmissionTooLarge {
        /// The body's length.
        bytes: usize,
    },
    /// A batch changes a count by more than [`MAX_COUNT_CHANGE`].
    #[error("one batch cannot change a screen's count by more than {MAX_COUNT_CHANGE}")]
    CountTooLarge,
}

impl StoreError {
    /// A failure of the named store's disk, network or server.
    pub fn backend(
        store: impl Into<String>,
        source: impl Into<Box<dyn Error + Send + Sync>>,
    ) -> Self {
        Self::Backend {
            store: store.into(),
            source: source.into(),
        }
    }
}

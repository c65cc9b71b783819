use crate::store::{MAX_RECORD_BYTES, MAX_SUBMISSION_BYTES};

/// Why a record or a submission cannot be read or written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RecordError {
    /// The bytes are not what was written.
    #[error(
        "the record is damaged: {0}; restore it from a backup, or set it aside with `vise session`"
    )]
    Damaged(&'static str),
    /// A later release wrote the record.
    #[error("the record has format version {0}, which is newer than this vise reads; upgrade vise")]
    NewerVersion(u8),
    /// The record is over [`MAX_RECORD_BYTES`].
    #[error(
        "the record takes {0} bytes, and the limit is {MAX_RECORD_BYTES}; keep less in the session"
    )]
    TooLarge(usize),
    /// A later release wrote the submission.
    #[error(
        "the submission has format version {0}, which is newer than this vise reads; upgrade vise"
    )]
    NewerSubmission(u8),
    /// The submission is over [`MAX_SUBMISSION_BYTES`].
    #[error("the submission takes {0} bytes, and the limit is {MAX_SUBMISSION_BYTES}; save less")]
    SubmissionTooLarge(usize),
}

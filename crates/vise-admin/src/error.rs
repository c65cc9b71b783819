use std::io;

use vise_state::RecordError;
use vise_store::StoreError;
use vise_transfer::TransferError;

/// Why an operation was not done. No message holds a subscriber's data or a token.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AdminError {
    /// No session has this id.
    #[error("the store has no session {0:?}; `vise session list` shows the ids")]
    NoSession(String),
    /// The store has no submission of this form, and no known flow saves it.
    #[error("the store has no submission of a form {0:?}; `vise results` lists the forms")]
    NoForm(String),
    /// The session that was to be created exists.
    #[error("the session {0:?} exists; add --replace to set its record aside and take its place")]
    Exists(String),
    /// What was asked for is wrong in itself. Nothing was changed.
    #[error("{0}")]
    Invalid(String),
    /// A session's record cannot be read or written.
    #[error("session {0:?}: {1}")]
    Record(String, RecordError),
    /// The store failed.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// A backup or results failed.
    #[error(transparent)]
    Transfer(TransferError),
    /// The caller's own writer or visitor failed.
    #[error(transparent)]
    Output(io::Error),
    /// A server answered with this HTTP status and message.
    #[error("{1}")]
    Refused(u16, String),
    /// A server could not be asked, or its answer could not be read. A change may have been made.
    #[error("{0}")]
    Connection(String),
}

impl From<TransferError> for AdminError {
    fn from(error: TransferError) -> Self {
        match error {
            TransferError::Store(error) => Self::Store(error),
            TransferError::WriteResults(error) => Self::Output(error),
            error => Self::Transfer(error),
        }
    }
}

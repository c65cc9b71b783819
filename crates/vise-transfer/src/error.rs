use std::fmt::Display;
use std::io;

use vise_store::StoreError;

/// Why a transfer stopped. No message holds a subscriber's value or a password.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TransferError {
    /// The vise store failed.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// The export could not be written to its end, so it is not a backup.
    #[error("the export was cut short: {0}")]
    WriteExport(#[source] io::Error),
    /// The export could not be read to its end.
    #[error("the export cannot be read: {0}")]
    ReadExport(#[source] io::Error),
    /// A go-vise store cannot be read to its end. Nothing has been written.
    #[error("{name} cannot be read: {reason}")]
    #[non_exhaustive]
    Source {
        /// Which store.
        name: String,
        /// What is wrong with it.
        reason: String,
    },
    /// No go-vise source has an entry that belongs to a subscriber.
    #[error(
        "there is nothing to import; a go-vise store folder has files named `@ID` or `PID.NAME`, and its subfolders are not read"
    )]
    NoSubscribers,
    /// The results could not be written to their end.
    #[error("the results were cut short: {0}")]
    WriteResults(#[source] io::Error),
    /// A form's answers have more names than a spreadsheet has columns.
    #[error("the form needs over {0} columns, which no spreadsheet opens; use the format `jsonl`")]
    TooManyColumns(usize),
    /// A [`Destination`](crate::Destination) did not take a batch.
    #[error(transparent)]
    Destination(Box<dyn std::error::Error + Send + Sync>),
    /// A temporary file in which go-vise's entries are sorted failed.
    #[error("a temporary file failed: {0}; set TMPDIR to a folder with room for the sources")]
    TemporaryFile(#[source] io::Error),
}

impl TransferError {
    pub(crate) fn bad_source(name: &str, reason: impl Display) -> Self {
        Self::Source {
            name: name.to_owned(),
            reason: reason.to_string(),
        }
    }
}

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
}

use std::time::Duration;

use super::{Store, StoreError, check_batch};

/// How [`Store::save_batch`] writes. By default it keeps the sessions that exist.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BatchOptions {
    /// Whether a session that exists is replaced, even a damaged one.
    pub overwrite: bool,
    /// How long the written records last. With `None`, a replaced record keeps its time of expiry
    /// and a new one has none.
    pub retention: Option<Duration>,
}

impl BatchOptions {
    /// Sets whether sessions that exist are replaced.
    #[must_use]
    pub fn overwrite(self, overwrite: bool) -> Self {
        Self { overwrite, ..self }
    }

    /// Sets how long the written records last.
    #[must_use]
    pub fn retention(self, retention: Option<Duration>) -> Self {
        Self { retention, ..self }
    }
}

/// What became of one record of a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BatchOutcome {
    /// It was written.
    Written,
    /// It was not written: the session exists, and overwriting is off.
    Kept,
    /// It was not written: a turn holds the session's lease.
    Busy,
}

pub(super) fn save_one_by_one<S: Store + ?Sized>(
    store: &S,
    records: Vec<(String, Vec<u8>)>,
    options: BatchOptions,
) -> Result<Vec<BatchOutcome>, StoreError> {
    check_batch(&records)?;
    if options.retention.is_some() {
        return Err(StoreError::Unsupported("a retention time in a batch"));
    }
    let save = |(id, record): (String, Vec<u8>)| {
        let expected = if options.overwrite {
            store.load(&id)?.map(|stored| stored.revision)
        } else {
            None
        };
        match store.save(&id, expected, record) {
            Ok(_) => Ok(BatchOutcome::Written),
            Err(StoreError::Conflict) if !options.overwrite => Ok(BatchOutcome::Kept),
            Err(StoreError::Busy) => Ok(BatchOutcome::Busy),
            Err(error) => Err(error),
        }
    };
    records.into_iter().map(save).collect()
}

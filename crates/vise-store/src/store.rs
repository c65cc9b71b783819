use std::ops::{ControlFlow, RangeInclusive};

use crate::batch::{BatchOptions, BatchOutcome};
use crate::checks::{check_batch, check_id};
use crate::counts::{CountBatch, ScreenCounts};
use crate::error::StoreError;
use crate::record::{Revision, Stored};
use crate::submission::{Form, Submission};

const NO_SUBMISSIONS: StoreError = StoreError::Unsupported("submissions");
const NO_COUNTS: StoreError = StoreError::Unsupported("counting screens");

/// A blocking store of session records, submissions and screen counts.
///
/// While a turn holds a session's [`Lease`](crate::Lease), that session can be read, but `save`, `delete` and
/// `set_aside` fail with [`StoreError::Busy`]: the turn may already have moved money.
pub trait Store: Send + Sync {
    /// Reads a session's record.
    fn load(&self, id: &str) -> Result<Option<Stored>, StoreError>;

    /// Writes a record durably, if the stored revision is still `expected` (`None`: no record yet).
    ///
    /// A record that was due to expire keeps its time of expiry.
    fn save(
        &self,
        id: &str,
        expected: Option<Revision>,
        record: Vec<u8>,
    ) -> Result<Revision, StoreError>;

    /// Removes a record, and says whether there was one.
    fn delete(&self, id: &str) -> Result<bool, StoreError>;

    /// Visits every record, without holding them all in memory.
    ///
    /// The order is unspecified, and the visitor may use the store. An entry that `load` reports
    /// as [`StoreError::Damaged`] is visited with no bytes, which is never a valid session.
    fn scan(&self, visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>)
    -> Result<(), StoreError>;

    /// Moves a record out of the way, so that its session starts afresh, and says whether there
    /// was one. It is kept for good, beside any that were set aside before under the same id.
    fn set_aside(&self, id: &str) -> Result<bool, StoreError> {
        check_id(id)?;
        Err(StoreError::Unsupported("setting a record aside"))
    }

    /// Visits every record that was set aside. A damaged entry is given as it was found.
    fn scan_aside(
        &self,
        _visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        Err(StoreError::Unsupported("listing records set aside"))
    }

    /// Writes many `(id, record)` pairs durably and in order, and says what became of each.
    ///
    /// A thousand pairs make a good batch. One bad id or oversized record refuses the batch before
    /// anything is written; after any other error a part may have been written.
    fn save_batch(
        &self,
        records: Vec<(String, Vec<u8>)>,
        options: BatchOptions,
    ) -> Result<Vec<BatchOutcome>, StoreError> {
        save_one_by_one(self, records, options)
    }

    /// Stores a submission durably, and says whether it is new. If its form already has a
    /// submission with that id, the earlier one stays as it is.
    fn add_submission(&self, submission: &Submission) -> Result<bool, StoreError> {
        Ok(self.add_submissions(std::slice::from_ref(submission))? == 1)
    }

    /// Stores many submissions as `add_submission` does, and says how many are new.
    ///
    /// A thousand make a good batch. One that breaks a limit refuses the batch before anything is
    /// written. After any other error a part may have been written, and the batch can be sent again.
    fn add_submissions(&self, _submissions: &[Submission]) -> Result<u64, StoreError> {
        Err(NO_SUBMISSIONS)
    }

    /// Lists the forms that have submissions, sorted by name.
    fn forms(&self) -> Result<Vec<Form>, StoreError> {
        Err(NO_SUBMISSIONS)
    }

    /// Visits a form's submissions from the time `since_ms` on, without holding them all in memory.
    ///
    /// They come in order of time, and then of id. The visitor may use the store.
    fn scan_submissions(
        &self,
        _form: &str,
        _since_ms: u64,
        _visit: &mut dyn FnMut(&Submission) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        Err(NO_SUBMISSIONS)
    }

    /// Reads up to `limit` of a form's latest submissions, the newest first.
    fn latest_submissions(
        &self,
        _form: &str,
        _limit: usize,
    ) -> Result<Vec<Submission>, StoreError> {
        Err(NO_SUBMISSIONS)
    }

    /// Removes a subscriber's submissions from every form, and says how many there were.
    fn erase_submissions(&self, _subscriber: &str) -> Result<u64, StoreError> {
        Err(NO_SUBMISSIONS)
    }

    /// Removes every submission older than the time `before_ms`, and says how many there were.
    ///
    /// A server applies its retention time by running this now and then. Several may do so at once.
    fn expire_submissions(&self, _before_ms: u64) -> Result<u64, StoreError> {
        Err(NO_SUBMISSIONS)
    }

    /// Adds a batch of changes to the screens' counts, durably. A batch that is sent again after
    /// an error counts once.
    fn add_counts(&self, _batch: &CountBatch) -> Result<(), StoreError> {
        Err(NO_COUNTS)
    }

    /// Reads the screens' totals for a range of days, sorted by day and then by screen.
    fn counts(&self, _days: RangeInclusive<u32>) -> Result<Vec<ScreenCounts>, StoreError> {
        Err(NO_COUNTS)
    }
}

fn save_one_by_one<S: Store + ?Sized>(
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

#![doc = include_str!("../README.md")]

mod batch;
#[cfg(feature = "contract")]
pub mod contract;
mod error;
mod lease;
mod lease_table;
mod limits;
mod memory;

pub use batch::{BatchOptions, BatchOutcome, MAX_BATCH_PART, split_batch};
pub use error::StoreError;
pub use lease::{Acquired, Lease, LeaseStore, StoreFuture};
pub use lease_table::LeaseTable;
pub use limits::{
    MAX_DURATION, MAX_RECORD_BYTES, MAX_SESSION_ID_BYTES, check_batch, check_id, check_record,
    clamp_millis,
};
pub use memory::MemoryStore;

use std::fmt;
use std::hash::{BuildHasher, RandomState};
use std::ops::ControlFlow;

/// A blocking store of session records.
///
/// While a turn holds a session's [`Lease`], that session can be read, but `save`, `delete` and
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
    /// The order is unspecified, and the visitor may call the store. An entry that `load` reports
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
        batch::save_one_by_one(self, records, options)
    }
}

/// Tells one write of a session from every other, across deleting and creating it again too.
///
/// Revisions have no order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Revision(pub u64);

impl Revision {
    /// A random revision, for a store whose writers share no counter.
    pub fn random() -> Self {
        Self(random_u64())
    }
}

/// Each `RandomState` has a key of its own, derived from the operating system's randomness.
fn random_u64() -> u64 {
    RandomState::new().hash_one(())
}

/// A record as a store holds it.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stored {
    /// The revision to name in the next write.
    pub revision: Revision,
    /// The encoded record.
    pub record: Vec<u8>,
}

impl Stored {
    /// A record at a revision.
    pub fn new(revision: Revision, record: Vec<u8>) -> Self {
        Self { revision, record }
    }
}

/// Leaves out the bytes, which are private.
impl fmt::Debug for Stored {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Stored({:?}, {} bytes)",
            self.revision,
            self.record.len()
        )
    }
}

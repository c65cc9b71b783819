//! Where session records are kept. A store sees only ids, revisions and bytes.

mod memory;

pub use memory::MemoryStore;

use std::ops::ControlFlow;

/// A blocking store of session records.
pub trait Store: Send + Sync {
    /// Reads a session's record.
    fn load(&self, id: &str) -> Result<Option<Stored>, StoreError>;

    /// Writes a record durably, if the stored revision is still `expected` (`None`: no record yet).
    fn save(
        &self,
        id: &str,
        expected: Option<Revision>,
        record: Vec<u8>,
    ) -> Result<Revision, StoreError>;

    /// Removes a record, and says whether there was one.
    fn delete(&self, id: &str) -> Result<bool, StoreError>;

    /// Visits every record, without holding them all in memory.
    fn scan(&self, visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>)
    -> Result<(), StoreError>;
}

/// Tells one write of a session from the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Revision(pub u64);

/// A record as a store holds it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stored {
    /// The revision to name in the next write.
    pub revision: Revision,
    /// The encoded record.
    pub record: Vec<u8>,
}

/// Why a store did not do what was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// Another writer came first.
    #[error("the session was changed by another writer; load it again and retry")]
    Conflict,
}

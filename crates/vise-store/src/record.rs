use std::fmt;
use std::hash::{BuildHasher, RandomState};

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
pub(crate) fn random_u64() -> u64 {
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

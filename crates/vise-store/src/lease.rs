use std::pin::Pin;
use std::time::Duration;

use crate::error::StoreError;
use crate::record::{Revision, Stored, random_u64};
use crate::store::Store;
use crate::submission::Submission;

/// A store that lets one turn at a time work on a session, across every server that shares it.
///
/// A turn is one `acquire`, then one `commit` or `release`. The futures run on any executor. A
/// lease holds no connection or thread, and one that is forgotten expires.
///
/// ```
/// use std::time::Duration;
/// use vise_store::{Acquired, LeaseStore, StoreError};
///
/// async fn append(store: &dyn LeaseStore, id: &str) -> Result<bool, StoreError> {
///     let Acquired::Granted { lease, stored } = store.acquire(id, Duration::from_secs(10)).await?
///     else {
///         return Ok(false);
///     };
///     let mut record = stored.map(|stored| stored.record).unwrap_or_default();
///     record.push(1);
///     store.commit(&lease, record, None).await?;
///     Ok(true)
/// }
/// # assert!(pollster::block_on(append(&vise_store::MemoryStore::new(), "a")).unwrap());
/// ```
pub trait LeaseStore: Store {
    /// Takes the session's lease for `ttl` and reads its record, or says at once that it is busy.
    ///
    /// After [`StoreError::Damaged`] no lease is held.
    fn acquire<'a>(&'a self, id: &'a str, ttl: Duration) -> StoreFuture<'a, Acquired>;

    /// Writes the record durably and gives up the lease.
    ///
    /// The record vanishes after `retention`; with `None` it stays for good. Nothing is written if
    /// the lease has expired ([`StoreError::LeaseLost`]) or another record has taken the place of
    /// the one read ([`StoreError::Conflict`]). After an error, run `release`.
    fn commit<'a>(
        &'a self,
        lease: &'a Lease,
        record: Vec<u8>,
        retention: Option<Duration>,
    ) -> StoreFuture<'a, Revision>;

    /// Gives up the lease without writing. Does nothing if the lease is no longer held.
    fn release<'a>(&'a self, lease: &'a Lease) -> StoreFuture<'a, ()>;

    /// Checks that turns can be written now. A store that can only be read, or is full, fails it.
    fn ping(&self) -> StoreFuture<'_, ()>;

    /// Does what [`Store::add_submission`] does, without blocking. The default blocks.
    ///
    /// A turn adds its submissions before its `commit`, so that no answered turn lacks them.
    fn submit<'a>(&'a self, submission: &'a Submission) -> StoreFuture<'a, bool> {
        Box::pin(async move { self.add_submission(submission) })
    }
}

/// What the methods of [`LeaseStore`] return.
pub type StoreFuture<'a, T> = Pin<Box<dyn Future<Output = Result<T, StoreError>> + Send + 'a>>;

/// The answer to [`LeaseStore::acquire`].
#[derive(Debug)]
pub enum Acquired {
    /// The caller holds the lease.
    Granted {
        /// What to hand to `commit` or `release`.
        lease: Lease,
        /// The session's record, if it has one.
        stored: Option<Stored>,
    },
    /// Another turn holds the lease.
    Busy,
}

impl Acquired {
    /// A lease on `id` under `token`, with the record that was read when it was taken.
    pub fn granted(id: &str, token: u64, stored: Option<Stored>) -> Self {
        let lease = Lease {
            id: id.to_owned(),
            token,
            revision: stored.as_ref().map(|stored| stored.revision),
        };
        Self::Granted { lease, stored }
    }
}

/// The right to write one session, for a time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lease {
    id: String,
    token: u64,
    revision: Option<Revision>,
}

impl Lease {
    /// A random token, for a store whose writers share no counter.
    pub fn random_token() -> u64 {
        random_u64()
    }

    /// The session's id.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Tells this lease from every other on the session.
    pub fn token(&self) -> u64 {
        self.token
    }

    /// The revision that was read when the lease was taken.
    pub fn revision(&self) -> Option<Revision> {
        self.revision
    }
}

#![doc = include_str!("../README.md")]

mod counts;
mod database;
mod envelope;
mod folder;
mod group;
mod packed;
mod submissions;
mod sweep;
#[cfg(test)]
mod tests;
mod trees;
mod writer;

use std::fmt;
use std::ops::{ControlFlow, RangeInclusive};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use vise_store::{
    Acquired, BatchOptions, BatchOutcome, CountBatch, Form, Lease, LeaseStore, Revision,
    ScreenCounts, Store, StoreError, StoreFuture, Stored, Submission, check_batch, check_id,
    check_record,
};

use database::{Database, Order};
use writer::Writer;

/// A session store in a folder on this machine.
pub struct SledStore {
    writer: Writer,
    database: Arc<Database>,
}

impl SledStore {
    /// Opens the store in the folder `path`, creating it if it is missing or empty.
    ///
    /// Fails with [`StoreError::Held`] if it is open elsewhere, and with [`StoreError::Config`] if
    /// the folder holds anything else.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, StoreError> {
        let database = Arc::new(Database::open(path.as_ref())?);
        let writer = Writer::spawn(Arc::clone(&database))?;
        Ok(Self { writer, database })
    }

    async fn add(&self, new: Vec<Submission>) -> Result<u64, StoreError> {
        new.iter().try_for_each(Submission::check)?;
        self.writer
            .write(move |group| group.change(|trees| submissions::add(trees, &new)))
            .await
    }
}

impl fmt::Debug for SledStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SledStore({:?})", self.database.path)
    }
}

impl Store for SledStore {
    fn load(&self, id: &str) -> Result<Option<Stored>, StoreError> {
        check_id(id)?;
        self.database.load(id)
    }

    fn save(
        &self,
        id: &str,
        expected: Option<Revision>,
        record: Vec<u8>,
    ) -> Result<Revision, StoreError> {
        check_id(id)?;
        check_record(&record)?;
        let id = id.to_owned();
        self.writer
            .write_blocking(move |group| group.save(&id, expected, &record))
    }

    fn delete(&self, id: &str) -> Result<bool, StoreError> {
        check_id(id)?;
        let id = id.to_owned();
        self.writer.write_blocking(move |group| group.delete(&id))
    }

    fn scan(
        &self,
        visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        self.database.scan(visit)
    }

    fn set_aside(&self, id: &str) -> Result<bool, StoreError> {
        check_id(id)?;
        let id = id.to_owned();
        self.writer
            .write_blocking(move |group| group.set_aside(&id))
    }

    fn scan_aside(
        &self,
        visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        self.database.scan_aside(visit)
    }

    fn save_batch(
        &self,
        records: Vec<(String, Vec<u8>)>,
        options: BatchOptions,
    ) -> Result<Vec<BatchOutcome>, StoreError> {
        check_batch(&records)?;
        self.writer.write_blocking(move |group| {
            records
                .iter()
                .map(|(id, record)| group.import(id, record, options))
                .collect()
        })
    }

    fn add_submissions(&self, submissions: &[Submission]) -> Result<u64, StoreError> {
        pollster::block_on(self.add(submissions.to_vec()))
    }

    fn forms(&self) -> Result<Vec<Form>, StoreError> {
        submissions::forms(&self.database)
    }

    fn scan_submissions(
        &self,
        form: &str,
        since_ms: u64,
        visit: &mut dyn FnMut(&Submission) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        submissions::walk(&self.database, form, since_ms, Order::Ascending, |one| {
            visit(&one)
        })
    }

    fn latest_submissions(&self, form: &str, limit: usize) -> Result<Vec<Submission>, StoreError> {
        let mut latest = Vec::new();
        submissions::walk(&self.database, form, 0, Order::Descending, |submission| {
            if latest.len() == limit {
                return ControlFlow::Break(());
            }
            latest.push(submission);
            ControlFlow::Continue(())
        })?;
        Ok(latest)
    }

    fn erase_submissions(&self, subscriber: &str) -> Result<u64, StoreError> {
        check_id(subscriber)?;
        submissions::remove(&self.database, &self.writer, u64::MAX, Some(subscriber))
    }

    fn expire_submissions(&self, before_ms: u64) -> Result<u64, StoreError> {
        submissions::remove(&self.database, &self.writer, before_ms, None)
    }

    fn add_counts(&self, batch: &CountBatch) -> Result<(), StoreError> {
        let batch = batch.clone();
        self.writer
            .write_blocking(move |group| group.change(|trees| counts::add(&trees.counts, &batch)))
    }

    fn counts(&self, days: RangeInclusive<u32>) -> Result<Vec<ScreenCounts>, StoreError> {
        counts::read(&self.database, &days)
    }
}

impl LeaseStore for SledStore {
    fn acquire<'a>(&'a self, id: &'a str, ttl: Duration) -> StoreFuture<'a, Acquired> {
        Box::pin(async move {
            check_id(id)?;
            let Some(token) = self.database.locks().lease(id, ttl) else {
                return Ok(Acquired::Busy);
            };
            let stored = self.database.load(id).inspect_err(|_| {
                self.database.locks().leases.give_up(id, token);
            })?;
            Ok(Acquired::granted(id, token, stored))
        })
    }

    fn commit<'a>(
        &'a self,
        lease: &'a Lease,
        record: Vec<u8>,
        retention: Option<Duration>,
    ) -> StoreFuture<'a, Revision> {
        Box::pin(async move {
            check_record(&record)?;
            let lease = lease.clone();
            self.writer
                .write(move |group| group.commit(&lease, &record, retention))
                .await
        })
    }

    fn release<'a>(&'a self, lease: &'a Lease) -> StoreFuture<'a, ()> {
        Box::pin(async move {
            let mut locks = self.database.locks();
            locks.leases.give_up(lease.id(), lease.token());
            Ok(())
        })
    }

    fn ping(&self) -> StoreFuture<'_, ()> {
        Box::pin(self.writer.write(|group| group.probe()))
    }

    fn submit<'a>(&'a self, submission: &'a Submission) -> StoreFuture<'a, bool> {
        Box::pin(async { Ok(self.add(vec![submission.clone()]).await? == 1) })
    }
}

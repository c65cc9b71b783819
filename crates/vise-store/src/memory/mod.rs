mod records;
mod results;

use std::fmt;
use std::ops::{Bound, ControlFlow, RangeInclusive};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::{
    Acquired, BatchOptions, BatchOutcome, CountBatch, Form, Lease, LeaseStore, LeaseTable,
    Revision, ScreenCounts, Store, StoreError, StoreFuture, Stored, Submission, SubmissionId,
    check_batch, check_id, check_name, check_record,
};
use records::Records;
use results::Results;

/// A store that lasts as long as the process.
#[derive(Default)]
pub struct MemoryStore {
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    records: Records,
    leases: LeaseTable,
    aside: Vec<(String, Vec<u8>)>,
    results: Results,
}

impl MemoryStore {
    /// An empty store.
    pub fn new() -> Self {
        Self::default()
    }

    #[inline]
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    fn state_to_write(&self, id: &str) -> Result<MutexGuard<'_, State>, StoreError> {
        check_id(id)?;
        let state = self.state();
        if state.leases.is_held(id) {
            return Err(StoreError::Busy);
        }
        Ok(state)
    }
}

impl fmt::Debug for MemoryStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MemoryStore").finish_non_exhaustive()
    }
}

impl Store for MemoryStore {
    fn load(&self, id: &str) -> Result<Option<Stored>, StoreError> {
        check_id(id)?;
        Ok(self.state().records.get(id).cloned())
    }

    fn save(
        &self,
        id: &str,
        expected: Option<Revision>,
        record: Vec<u8>,
    ) -> Result<Revision, StoreError> {
        check_record(&record)?;
        self.state_to_write(id)?
            .records
            .put(id, record, |found| found == expected)
            .ok_or(StoreError::Conflict)
    }

    fn delete(&self, id: &str) -> Result<bool, StoreError> {
        Ok(self.state_to_write(id)?.records.remove(id).is_some())
    }

    fn scan(
        &self,
        visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        let ids = self.state().records.ids();
        for id in ids {
            if let Some(stored) = self.load(&id)?
                && visit(&id, &stored.record).is_break()
            {
                break;
            }
        }
        Ok(())
    }

    fn set_aside(&self, id: &str) -> Result<bool, StoreError> {
        let mut state = self.state_to_write(id)?;
        let Some(record) = state.records.remove(id) else {
            return Ok(false);
        };
        state.aside.push((id.to_owned(), record));
        Ok(true)
    }

    fn scan_aside(
        &self,
        visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        let aside = self.state().aside.clone();
        let _ = aside.iter().try_for_each(|(id, record)| visit(id, record));
        Ok(())
    }

    fn save_batch(
        &self,
        records: Vec<(String, Vec<u8>)>,
        options: BatchOptions,
    ) -> Result<Vec<BatchOutcome>, StoreError> {
        check_batch(&records)?;
        let mut state = self.state();
        let save = |(id, record): (String, Vec<u8>)| {
            if state.leases.is_held(&id) {
                return BatchOutcome::Busy;
            }
            let allowed = |found: Option<Revision>| options.overwrite || found.is_none();
            if state.records.put(&id, record, allowed).is_none() {
                return BatchOutcome::Kept;
            }
            if options.retention.is_some() {
                state.records.retain_for(&id, options.retention);
            }
            BatchOutcome::Written
        };
        Ok(records.into_iter().map(save).collect())
    }

    fn add_submissions(&self, submissions: &[Submission]) -> Result<u64, StoreError> {
        submissions.iter().try_for_each(Submission::check)?;
        let results = &mut self.state().results;
        Ok(submissions.iter().filter(|one| results.add(one)).count() as u64)
    }

    fn forms(&self) -> Result<Vec<Form>, StoreError> {
        Ok(self.state().results.forms())
    }

    fn scan_submissions(
        &self,
        form: &str,
        since_ms: u64,
        visit: &mut dyn FnMut(&Submission) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        check_name(form)?;
        // The lock is not held during a visit, since the visitor may use the store.
        let first_from = |start| self.state().results.first_from(form, start);
        let mut start = Bound::Included((since_ms, SubmissionId(0)));
        while let Some(submission) = first_from(start)
            && visit(&submission).is_continue()
        {
            start = Bound::Excluded((submission.time_ms, submission.id));
        }
        Ok(())
    }

    fn latest_submissions(&self, form: &str, limit: usize) -> Result<Vec<Submission>, StoreError> {
        check_name(form)?;
        Ok(self.state().results.latest(form, limit))
    }

    fn erase_submissions(&self, subscriber: &str) -> Result<u64, StoreError> {
        check_id(subscriber)?;
        Ok(self
            .state()
            .results
            .remove(|one| one.subscriber == subscriber))
    }

    fn expire_submissions(&self, before_ms: u64) -> Result<u64, StoreError> {
        Ok(self.state().results.remove(|one| one.time_ms < before_ms))
    }

    fn add_counts(&self, batch: &CountBatch) -> Result<(), StoreError> {
        self.state().results.add_counts(batch);
        Ok(())
    }

    fn counts(&self, days: RangeInclusive<u32>) -> Result<Vec<ScreenCounts>, StoreError> {
        Ok(self.state().results.counts(&days))
    }
}

impl LeaseStore for MemoryStore {
    fn acquire<'a>(&'a self, id: &'a str, ttl: Duration) -> StoreFuture<'a, Acquired> {
        Box::pin(async move {
            check_id(id)?;
            let mut state = self.state();
            Ok(match state.leases.take(id, ttl) {
                Some(token) => Acquired::granted(id, token, state.records.get(id).cloned()),
                None => Acquired::Busy,
            })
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
            let mut state = self.state();
            if !state.leases.give_up(lease.id(), lease.token()) {
                return Err(StoreError::LeaseLost);
            }
            let allowed = |found: Option<Revision>| found.is_none() || found == lease.revision();
            let written = state.records.put(lease.id(), record, allowed);
            let revision = written.ok_or(StoreError::Conflict)?;
            state.records.retain_for(lease.id(), retention);
            Ok(revision)
        })
    }

    fn release<'a>(&'a self, lease: &'a Lease) -> StoreFuture<'a, ()> {
        Box::pin(async move {
            self.state().leases.give_up(lease.id(), lease.token());
            Ok(())
        })
    }

    fn ping(&self) -> StoreFuture<'_, ()> {
        Box::pin(async {
            self.state().records.reclaim();
            Ok(())
        })
    }
}

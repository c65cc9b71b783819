use std::time::Duration;

use vise_store::{BatchOptions, BatchOutcome, Lease, Revision, StoreError};

use crate::database::Database;
use crate::envelope::{Envelope, expiry_after};

/// Writes that share one flush. One thread makes them all, so nothing comes between a check and
/// its write.
pub(crate) struct Group<'a> {
    database: &'a Database,
    pub(crate) wrote_an_expiry: bool,
}

impl<'a> Group<'a> {
    pub(crate) fn new(database: &'a Database) -> Self {
        Self {
            database,
            wrote_an_expiry: false,
        }
    }

    pub(crate) fn commit(
        &mut self,
        lease: &Lease,
        record: &[u8],
        retention: Option<Duration>,
    ) -> Result<Revision, StoreError> {
        let id = lease.id();
        {
            let mut locks = self.database.locks();
            if !locks.leases.give_up(id, lease.token()) {
                return Err(StoreError::LeaseLost);
            }
            locks.unflushed.insert(id.to_owned());
        }
        let value = self.database.get(id)?;
        match Envelope::live(value.as_deref())? {
            Some(found) if Some(found.revision) != lease.revision() => Err(StoreError::Conflict),
            _ => self.put(id, record, retention.map(expiry_after)),
        }
    }

    pub(crate) fn save(
        &mut self,
        id: &str,
        expected: Option<Revision>,
        record: &[u8],
    ) -> Result<Revision, StoreError> {
        let value = self.claim(id)?;
        let found = Envelope::live(value.as_deref())?;
        if found.as_ref().map(|found| found.revision) != expected {
            return Err(StoreError::Conflict);
        }
        self.put(id, record, found.and_then(|found| found.expires))
    }

    pub(crate) fn import(
        &mut self,
        id: &str,
        record: &[u8],
        options: BatchOptions,
    ) -> Result<BatchOutcome, StoreError> {
        let value = match self.claim(id) {
            Err(StoreError::Busy) => return Ok(BatchOutcome::Busy),
            claimed => claimed?,
        };
        let old_expiry = match Envelope::live(value.as_deref()) {
            Ok(None) => None,
            _ if !options.overwrite => return Ok(BatchOutcome::Kept),
            Ok(Some(found)) => found.expires,
            Err(_) => None,
        };
        self.put(
            id,
            record,
            options.retention.map(expiry_after).or(old_expiry),
        )?;
        Ok(BatchOutcome::Written)
    }

    pub(crate) fn delete(&mut self, id: &str) -> Result<bool, StoreError> {
        let value = self.claim(id)?;
        self.check(self.database.sessions.remove(id))?;
        Ok(!matches!(Envelope::live(value.as_deref()), Ok(None)))
    }

    pub(crate) fn set_aside(&mut self, id: &str) -> Result<bool, StoreError> {
        let value = self.claim(id)?;
        let bytes = match Envelope::live(value.as_deref()) {
            Ok(None) => return Ok(false),
            Ok(Some(found)) => found.record,
            Err(_) => value.as_deref().unwrap_or_default(),
        };
        let copy = self.check(self.database.sessions.generate_id())?;
        let key = [id.as_bytes(), &copy.to_be_bytes()].concat();
        // Both trees share one log, so a crash can keep the copy alone but never the removal alone.
        self.check(self.database.aside.insert(key, bytes))?;
        self.check(self.database.sessions.remove(id))?;
        Ok(true)
    }

    /// Makes the group's writes durable, and lets turns at their sessions again.
    pub(crate) fn flush(self) -> sled::Result<()> {
        let flushed = self.database.sessions.flush();
        self.database.locks().unflushed.clear();
        flushed.map(drop)
    }

    /// Keeps turns away from a session until the flush, and reads its value.
    fn claim(&mut self, id: &str) -> Result<Option<sled::IVec>, StoreError> {
        {
            let mut locks = self.database.locks();
            if locks.leases.is_held(id) {
                return Err(StoreError::Busy);
            }
            locks.unflushed.insert(id.to_owned());
        }
        self.database.get(id)
    }

    fn put(
        &mut self,
        id: &str,
        record: &[u8],
        expires: Option<u64>,
    ) -> Result<Revision, StoreError> {
        let revision = Revision::random();
        let envelope = Envelope {
            revision,
            expires,
            record,
        };
        self.check(self.database.sessions.insert(id, envelope.encode()))?;
        self.wrote_an_expiry |= expires.is_some();
        Ok(revision)
    }

    fn check<T>(&self, result: sled::Result<T>) -> Result<T, StoreError> {
        result.map_err(|error| self.database.failure(error))
    }
}

use std::time::Duration;

use vise_store::{BatchOptions, BatchOutcome, Lease, Revision, StoreError};

use crate::database::Database;
use crate::envelope::{Envelope, expiry_after};
use crate::folder;
use crate::trees::Trees;

/// The probe writes a whole block of the disk, since a few bytes could fit where a turn would not.
const PROBE_BYTES: usize = 4096;
/// Records of this size can make a page of over 128 KiB. sled writes that to a file of its own, and
/// hangs if the disk has no room for it, so the room is checked first.
const LARGE_RECORD_BYTES: usize = 7 * 1024;

/// Writes that share one flush. One thread makes them all, so nothing comes between a check and
/// its write.
pub(crate) struct Group<'a> {
    database: &'a Database,
    trees: &'a Trees,
    has_probed: bool,
    pub(crate) wrote_an_expiry: bool,
}

impl<'a> Group<'a> {
    pub(crate) fn new(database: &'a Database, trees: &'a Trees) -> Self {
        Self {
            database,
            trees,
            has_probed: false,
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
        let value = self.check(self.trees.sessions.get(id))?;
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
        self.check(self.trees.sessions.remove(id))?;
        Ok(!matches!(Envelope::live(value.as_deref()), Ok(None)))
    }

    pub(crate) fn set_aside(&mut self, id: &str) -> Result<bool, StoreError> {
        let value = self.claim(id)?;
        let bytes = match Envelope::live(value.as_deref()) {
            Ok(None) => return Ok(false),
            Ok(Some(found)) => found.record,
            Err(_) => value.as_deref().unwrap_or_default(),
        };
        let copy = self.check(self.trees.sessions.generate_id())?;
        let key = [id.as_bytes(), &copy.to_be_bytes()].concat();
        // Both trees share one log, so a crash can keep the copy alone but never the removal alone.
        self.check(self.trees.aside.insert(key, bytes))?;
        self.check(self.trees.sessions.remove(id))?;
        Ok(true)
    }

    /// Makes a change that involves no session.
    pub(crate) fn change<T>(
        &self,
        change: impl FnOnce(&Trees) -> sled::Result<T>,
    ) -> Result<T, StoreError> {
        self.check(change(self.trees))
    }

    /// Writes something, so that the flush shows whether the disk takes writes.
    pub(crate) fn probe(&mut self) -> Result<(), StoreError> {
        if !std::mem::replace(&mut self.has_probed, true) {
            // sled leaves out a write that changes nothing.
            let value = Revision::random()
                .0
                .to_be_bytes()
                .repeat(PROBE_BYTES / size_of::<u64>());
            self.check(self.trees.probe.insert([], value))?;
        }
        Ok(())
    }

    /// Makes the group's writes durable.
    pub(crate) fn flush(self) -> sled::Result<()> {
        self.trees.sessions.flush()?;
        // A write that sled refused leaves nothing to flush.
        self.trees.health()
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
        self.check(self.trees.sessions.get(id))
    }

    fn put(
        &mut self,
        id: &str,
        record: &[u8],
        expires: Option<u64>,
    ) -> Result<Revision, StoreError> {
        if record.len() >= LARGE_RECORD_BYTES {
            let room = folder::check_room(&self.database.path, record.len());
            room.map_err(|error| self.database.failure(error))?;
        }
        let revision = Revision::random();
        let envelope = Envelope {
            revision,
            expires,
            record,
        };
        self.check(self.trees.sessions.insert(id, envelope.encode()))?;
        self.wrote_an_expiry |= expires.is_some();
        Ok(revision)
    }

    fn check<T>(&self, result: sled::Result<T>) -> Result<T, StoreError> {
        result.map_err(|error| self.database.failure(error))
    }
}

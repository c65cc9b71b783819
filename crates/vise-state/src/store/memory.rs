use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;

use super::{Revision, Store, StoreError, Stored};

/// A store that lasts as long as the process.
#[derive(Debug, Default)]
pub struct MemoryStore {
    records: Mutex<HashMap<String, Stored>>,
}

impl MemoryStore {
    /// An empty store.
    pub fn new() -> Self {
        Self::default()
    }

    fn records(&self) -> MutexGuard<'_, HashMap<String, Stored>> {
        self.records.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Store for MemoryStore {
    fn load(&self, id: &str) -> Result<Option<Stored>, StoreError> {
        Ok(self.records().get(id).cloned())
    }

    fn save(
        &self,
        id: &str,
        expected: Option<Revision>,
        record: Vec<u8>,
    ) -> Result<Revision, StoreError> {
        let revision = Revision(expected.map_or(1, |revision| revision.0.wrapping_add(1)));
        let stored = Stored { revision, record };
        let mut records = self.records();
        match records.get_mut(id) {
            Some(old) if Some(old.revision) == expected => *old = stored,
            None if expected.is_none() => drop(records.insert(id.to_owned(), stored)),
            _ => return Err(StoreError::Conflict),
        }
        Ok(revision)
    }

    fn delete(&self, id: &str) -> Result<bool, StoreError> {
        Ok(self.records().remove(id).is_some())
    }

    fn scan(
        &self,
        visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        let ids: Vec<String> = self.records().keys().cloned().collect();
        for id in ids {
            if let Some(stored) = self.load(&id)?
                && visit(&id, &stored.record).is_break()
            {
                break;
            }
        }
        Ok(())
    }
}

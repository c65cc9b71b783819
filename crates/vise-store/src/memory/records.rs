use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use foldhash::HashMap;

use crate::{MAX_DURATION, Revision, Stored};

/// How many expired records one step frees. A commit adds at most one, so they cannot pile up.
const RECLAIM_STEP: usize = 16;

/// The memory store's records and their times of expiry.
#[derive(Default)]
pub(super) struct Records {
    entries: HashMap<String, Entry>,
    /// This lists exactly the entries that expire, the soonest first.
    expiries: BTreeSet<(Instant, String)>,
    writes: u64,
}

struct Entry {
    stored: Stored,
    expires: Option<Instant>,
}

impl Entry {
    #[inline]
    fn is_live(&self) -> bool {
        self.expires.is_none_or(|expires| expires > Instant::now())
    }
}

impl Records {
    #[inline]
    pub(super) fn get(&self, id: &str) -> Option<&Stored> {
        let entry = self.entries.get(id)?;
        entry.is_live().then_some(&entry.stored)
    }

    pub(super) fn ids(&self) -> Vec<String> {
        self.entries.keys().cloned().collect()
    }

    /// Writes a record if `allowed` accepts the revision found. A live record keeps its expiry.
    #[inline]
    pub(super) fn put(
        &mut self,
        id: &str,
        record: Vec<u8>,
        allowed: impl Fn(Option<Revision>) -> bool,
    ) -> Option<Revision> {
        self.writes = self.writes.wrapping_add(1);
        let revision = Revision(self.writes);
        let stored = Stored { revision, record };
        match self.entries.get_mut(id).filter(|entry| entry.is_live()) {
            Some(entry) if allowed(Some(entry.stored.revision)) => entry.stored = stored,
            None if allowed(None) => self.create(id, stored),
            _ => return None,
        }
        Some(revision)
    }

    fn create(&mut self, id: &str, stored: Stored) {
        self.remove(id);
        let expires = None;
        self.entries
            .insert(id.to_owned(), Entry { stored, expires });
    }

    /// Removes an entry, and returns its record unless that had expired.
    pub(super) fn remove(&mut self, id: &str) -> Option<Vec<u8>> {
        let (id, entry) = self.entries.remove_entry(id)?;
        if let Some(expires) = entry.expires {
            self.expiries.remove(&(expires, id));
        }
        entry.is_live().then_some(entry.stored.record)
    }

    pub(super) fn retain_for(&mut self, id: &str, retention: Option<Duration>) {
        if retention.is_none() && self.expiries.is_empty() {
            return;
        }
        if let Some(entry) = self.entries.get_mut(id) {
            if let Some(old) = entry.expires {
                self.expiries.remove(&(old, id.to_owned()));
            }
            entry.expires = retention.map(|time| Instant::now() + time.min(MAX_DURATION));
            if let Some(new) = entry.expires {
                self.expiries.insert((new, id.to_owned()));
            }
        }
        self.reclaim();
    }

    pub(super) fn reclaim(&mut self) {
        let is_due = |(expires, _): &(Instant, String)| *expires <= Instant::now();
        for _ in 0..RECLAIM_STEP {
            if self.expiries.first().is_some_and(is_due)
                && let Some((_, id)) = self.expiries.pop_first()
            {
                self.entries.remove(&id);
            } else {
                break;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn write(records: &mut Records, id: &str, retention: Option<Duration>) {
        records.put(id, vec![1], |_| true).unwrap();
        records.retain_for(id, retention);
    }

    #[test]
    fn expired_records_are_freed_in_bounded_steps() {
        let mut records = Records::default();
        for number in 0..=RECLAIM_STEP {
            write(&mut records, &number.to_string(), Some(MAX_DURATION));
        }
        let now = Instant::now();
        records.expiries = records.ids().into_iter().map(|id| (now, id)).collect();
        write(&mut records, "kept", None);
        assert_eq!(records.entries.len(), 2);
        records.reclaim();
        assert_eq!(records.ids(), ["kept"]);
    }

    #[test]
    fn a_record_has_one_place_in_the_expiry_index() {
        let mut records = Records::default();
        for _ in 0..3 {
            write(&mut records, "a", Some(MAX_DURATION));
        }
        assert_eq!(records.expiries.len(), 1);
        write(&mut records, "a", None);
        assert!(records.expiries.is_empty());
    }
}

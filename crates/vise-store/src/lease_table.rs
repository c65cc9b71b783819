use std::time::{Duration, Instant};

use foldhash::HashMap;

use crate::lease::Lease;
use crate::limits::MAX_DURATION;

/// Forgotten leases are not looked for in a table smaller than this.
const MIN_PURGE_LEN: usize = 1024;

/// The leases of a store that lives in one process, and so need not write them down.
#[derive(Debug, Default)]
pub struct LeaseTable {
    holders: HashMap<String, Holder>,
    purge_at_len: usize,
}

#[derive(Debug)]
struct Holder {
    token: u64,
    until: Instant,
}

impl LeaseTable {
    /// Takes the lease on `id` and returns its token, unless it is held.
    pub fn take(&mut self, id: &str, ttl: Duration) -> Option<u64> {
        if self.is_held(id) {
            return None;
        }
        let now = Instant::now();
        if self.holders.len() >= self.purge_at_len {
            self.holders.retain(|_, holder| holder.until > now);
            self.purge_at_len = (self.holders.len() * 2).max(MIN_PURGE_LEN);
        }
        let token = Lease::random_token();
        let until = now + ttl.min(MAX_DURATION);
        self.holders.insert(id.to_owned(), Holder { token, until });
        Some(token)
    }

    /// Whether anyone holds the lease on `id`. Reads the clock only if someone took it.
    #[inline]
    pub fn is_held(&self, id: &str) -> bool {
        self.holders
            .get(id)
            .is_some_and(|holder| holder.until > Instant::now())
    }

    /// Gives up a lease, and says whether it was still held.
    pub fn give_up(&mut self, id: &str, token: u64) -> bool {
        let is_ours = |holder: &Holder| holder.token == token;
        self.holders.get(id).is_some_and(is_ours)
            && self
                .holders
                .remove(id)
                .is_some_and(|holder| holder.until > Instant::now())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forgotten_leases_do_not_pile_up() {
        let mut table = LeaseTable::default();
        table.take("live", MAX_DURATION).unwrap();
        for number in 0..10 * MIN_PURGE_LEN {
            table.take(&number.to_string(), Duration::ZERO).unwrap();
        }
        assert!(table.holders.len() <= MIN_PURGE_LEN);
        assert!(table.is_held("live"));
    }
}

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// At least so many of a gateway's latest calls are remembered, and at most twice as many.
const REMEMBERED_CALLS: usize = 16_384;

/// Whose each recent call is, for the end notices and status requests that name only the call.
/// A store finds sessions by number alone.
#[derive(Default)]
pub(crate) struct RecentNumbers(Mutex<Generations>);

#[derive(Default)]
struct Generations {
    newer: HashMap<Box<str>, Box<str>>,
    older: HashMap<Box<str>, Box<str>>,
}

impl RecentNumbers {
    pub(crate) fn remember(&self, call_id: &str, number: &str) {
        let Generations { newer, older } = &mut *self.lock();
        if newer.get(call_id).is_some_and(|known| **known == *number) {
            return;
        }
        if newer.len() == REMEMBERED_CALLS {
            *older = std::mem::take(newer);
        }
        newer.insert(call_id.into(), number.into());
    }

    pub(crate) fn of(&self, call_id: &str) -> Option<Box<str>> {
        let Generations { newer, older } = &*self.lock();
        newer.get(call_id).or_else(|| older.get(call_id)).cloned()
    }

    fn lock(&self) -> MutexGuard<'_, Generations> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_latest_calls_are_kept_and_the_oldest_go() {
        let numbers = RecentNumbers::default();
        for call in 0..=2 * REMEMBERED_CALLS {
            numbers.remember(&call.to_string(), "+254700000001");
        }
        let is_known = |call: usize| numbers.of(&call.to_string()).is_some();
        assert!(is_known(REMEMBERED_CALLS) && !is_known(REMEMBERED_CALLS - 1));
    }
}

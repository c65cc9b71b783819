use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use tokio::time::Instant;

/// The most dialogs whose idle time-out one server waits for. Others wait for the subscriber's next call.
const MAX_WATCHED: usize = 200_000;

/// The subscribers whose dialogs this server left waiting, each with the moment of its idle time-out.
#[derive(Default)]
pub(crate) struct IdleTimers(Mutex<HashMap<String, Instant>>);

impl IdleTimers {
    /// Sets a subscriber's timer, or removes it.
    pub(crate) fn set(&self, subscriber: &str, due: Option<Instant>) {
        let mut timers = self.lock();
        timers.remove(subscriber);
        if let Some(due) = due.filter(|_| timers.len() < MAX_WATCHED) {
            timers.insert(subscriber.to_owned(), due);
        }
    }

    pub(crate) fn take_due(&self) -> Vec<String> {
        let now = Instant::now();
        self.lock()
            .extract_if(|_, due| *due <= now)
            .map(|(subscriber, _)| subscriber)
            .collect()
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<String, Instant>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

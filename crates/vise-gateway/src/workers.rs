//! Keeps handlers that compute from holding up the runtime.
//!
//! Nothing says beforehand whether a handler is slow, and a change of thread costs about as much as
//! a whole request. So a turn runs in place as long as another worker stays free of turns. The turn
//! that would take the last worker waits a moment for another to end. If none does, they are slow,
//! and it hands that worker's tasks to a new thread.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use tokio::runtime::{Handle, RuntimeFlavor};

/// The longest time for which sockets and timers go unwatched while a handler computes.
const WAKE_INTERVAL: Duration = Duration::from_millis(20);

/// How long the last free worker waits for a turn to end. That turn may only have lost its processor
/// for a time slice, and starting threads for that would make a busy server busier.
const PATIENCE: Duration = Duration::from_millis(5);

/// It sleeps between its looks, which gives the processor to that turn.
const LOOK_INTERVAL: Duration = Duration::from_micros(20);

/// They count over the process, since services may share a runtime.
static PLACES: Places = Places::new();

#[derive(Default)]
pub(crate) struct Workers {
    /// How many workers the runtime has. The waking thread ends when this is dropped.
    count: OnceLock<Arc<usize>>,
}

impl Workers {
    /// Awaits a future that may compute for a long time between its waits.
    pub(crate) async fn run<F: Future>(&self, mut future: Pin<&mut F>) -> F::Output {
        let count = **self.count.get_or_init(start_waking);
        poll_fn(|context| match PLACES.take(count - 1, PATIENCE) {
            // A runtime of one thread has no way to hand its tasks over.
            None if is_multi_threaded(&Handle::current()) => {
                tokio::task::block_in_place(|| future.as_mut().poll(context))
            }
            _place => future.as_mut().poll(context),
        })
        .await
    }
}

/// The workers that are inside a turn.
struct Places {
    taken: AtomicUsize,
    /// Whether a worker has waited in vain since a place was last given up.
    are_stuck: AtomicBool,
}

/// It is given up even if a handler panics.
struct Place<'a>(&'a Places);

impl Places {
    const fn new() -> Self {
        Self {
            taken: AtomicUsize::new(0),
            are_stuck: AtomicBool::new(false),
        }
    }

    /// Gives `None` if `most` places stay taken.
    fn take(&self, most: usize, patience: Duration) -> Option<Place<'_>> {
        let take_one = |taken| (taken < most).then_some(taken + 1);
        let mut waiting_since = None;
        while self.taken.fetch_update(Relaxed, Relaxed, take_one).is_err() {
            if most == 0 || self.are_stuck.load(Relaxed) {
                return None;
            }
            if waiting_since.get_or_insert_with(Instant::now).elapsed() >= patience {
                self.are_stuck.store(true, Relaxed);
                return None;
            }
            thread::sleep(LOOK_INTERVAL);
        }
        Some(Place(self))
    }
}

impl Drop for Place<'_> {
    fn drop(&mut self) {
        self.0.taken.fetch_sub(1, Relaxed);
        self.0.are_stuck.store(false, Relaxed);
    }
}

/// Only one idle worker watches sockets and timers. If that one goes into a slow handler, the others
/// sleep on until there is a task, so a thread gives them an empty one.
fn start_waking() -> Arc<usize> {
    let runtime = Handle::current();
    let count = Arc::new(runtime.metrics().num_workers());
    if *count > 1 {
        let service = Arc::downgrade(&count);
        let wake = move || {
            while service.strong_count() > 0 {
                thread::sleep(WAKE_INTERVAL);
                if PLACES.taken.load(Relaxed) > 0 {
                    runtime.spawn(async {});
                }
            }
        };
        if let Err(error) = thread::Builder::new().name("vise-wake".into()).spawn(wake) {
            tracing::warn!(
                "a thread cannot be started, so a slow handler may delay others: {error}"
            );
        }
    }
    count
}

fn is_multi_threaded(runtime: &Handle) -> bool {
    runtime.runtime_flavor() == RuntimeFlavor::MultiThread
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_worker_waits_for_a_place_unless_one_has_just_waited_in_vain() {
        let places = Places::new();
        let slow = places.take(1, Duration::ZERO).unwrap();
        assert!(places.take(1, Duration::ZERO).is_none());
        assert!(places.take(1, Duration::MAX).is_none());
        drop(slow);

        let quick = places.take(1, Duration::ZERO).unwrap();
        thread::scope(|scope| {
            let waiter = scope.spawn(|| places.take(1, Duration::MAX).is_some());
            thread::sleep(PATIENCE);
            drop(quick);
            assert!(waiter.join().unwrap());
        });
    }
}

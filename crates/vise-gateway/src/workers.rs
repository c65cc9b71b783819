//! Keeps handlers that compute from holding up the runtime.
//!
//! Nothing says beforehand whether a handler is slow, and a change of thread costs about as much as
//! a whole request. So a turn runs in place as long as another worker stays free of turns. The turn
//! that would take the last worker first hands that worker's tasks to a new thread.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

use tokio::runtime::{Handle, RuntimeFlavor};

/// The longest time for which sockets and timers go unwatched while a handler computes.
const WAKE_INTERVAL: Duration = Duration::from_millis(20);

/// How many workers are inside a turn. It counts over the process, since services may share a runtime.
static OCCUPIED: AtomicUsize = AtomicUsize::new(0);

#[derive(Default)]
pub(crate) struct Workers {
    /// How many workers the runtime has. The waking thread ends when this is dropped.
    count: OnceLock<Arc<usize>>,
}

impl Workers {
    /// Awaits a future that may compute for a long time between its waits.
    pub(crate) async fn run<F: Future>(&self, mut future: Pin<&mut F>) -> F::Output {
        let count = **self.count.get_or_init(start_waking);
        poll_fn(|context| {
            let (place, others) = Place::take();
            // A runtime of one thread has no way to hand its tasks over.
            if others + 1 < count || !is_multi_threaded(&Handle::current()) {
                return future.as_mut().poll(context);
            }
            drop(place);
            tokio::task::block_in_place(|| future.as_mut().poll(context))
        })
        .await
    }
}

/// A worker's part in [`OCCUPIED`], which is given up even if a handler panics.
struct Place;

impl Place {
    fn take() -> (Self, usize) {
        (Self, OCCUPIED.fetch_add(1, Relaxed))
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        OCCUPIED.fetch_sub(1, Relaxed);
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
                if OCCUPIED.load(Relaxed) > 0 {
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

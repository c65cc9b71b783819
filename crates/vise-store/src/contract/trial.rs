use std::fmt::Debug;
use std::mem::discriminant;
use std::ops::ControlFlow;
use std::panic::Location;
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use super::failure::Failure;
use crate::{Acquired, Lease, LeaseStore, Revision, Store, StoreError, StoreFuture};

/// A lease or retention time that does not run out during a test.
pub(super) const LONG: Duration = Duration::from_secs(3600);
/// A lease or retention time that a test waits out.
pub(super) const SHORT: Duration = Duration::from_millis(20);
/// How long a test waits for something that should come soon.
const PATIENCE: Duration = Duration::from_secs(30);

pub(super) type Outcome<T = ()> = Result<T, Failure>;
pub(super) type Rule<S> = (&'static str, fn(&Trial<'_, S>) -> Outcome);
pub(super) type Blocking<'a> = Trial<'a, dyn Store>;
pub(super) type Leasing<'a> = Trial<'a, dyn LeaseStore>;
pub(super) type Listing = Vec<(String, Vec<u8>)>;

/// A store under test, and session ids that no other rule or run uses.
pub(super) struct Trial<'a, S: ?Sized> {
    pub(super) store: &'a S,
    /// The rule's main session. Its others start with this.
    pub(super) id: String,
}

impl<'a, S: ?Sized> Trial<'a, S> {
    pub(super) fn new(store: &'a S) -> Self {
        let id = format!("contract-{:016x}", Lease::random_token());
        Self { store, id }
    }

    pub(super) fn other(&self, suffix: impl std::fmt::Display) -> String {
        format!("{}{suffix}", self.id)
    }
}

impl<S: Store + ?Sized> Trial<'_, S> {
    pub(super) fn save(
        &self,
        old: Option<Revision>,
        record: &[u8],
    ) -> Result<Revision, StoreError> {
        self.store.save(&self.id, old, record.to_vec())
    }

    #[track_caller]
    pub(super) fn holds(&self, expected: Option<&[u8]>) -> Outcome {
        let stored = self.store.load(&self.id)?;
        same(stored.as_ref().map(|stored| &*stored.record), expected)
    }

    pub(super) fn scan(&self) -> Outcome<Listing> {
        self.list(|visit| self.store.scan(visit))
    }

    pub(super) fn scan_aside(&self) -> Outcome<Listing> {
        self.list(|visit| self.store.scan_aside(visit))
    }

    fn list(
        &self,
        scan: impl Fn(&mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>) -> Result<(), StoreError>,
    ) -> Outcome<Listing> {
        let mut found = Vec::new();
        scan(&mut |id, record| {
            if id.starts_with(&self.id) {
                found.push((id.to_owned(), record.to_vec()));
            }
            ControlFlow::Continue(())
        })?;
        found.sort();
        Ok(found)
    }
}

impl Trial<'_, dyn LeaseStore> {
    #[track_caller]
    pub(super) fn lease(&self, id: &str, ttl: Duration) -> Outcome<Lease> {
        match wait(self.store.acquire(id, ttl))? {
            Acquired::Granted { lease, .. } => Ok(lease),
            Acquired::Busy => Err(failure("a free session was busy")),
        }
    }

    pub(super) fn try_lease(&self) -> Outcome<Option<Lease>> {
        Ok(match wait(self.store.acquire(&self.id, LONG))? {
            Acquired::Granted { lease, .. } => Some(lease),
            Acquired::Busy => None,
        })
    }

    pub(super) fn commit(&self, lease: &Lease, record: &[u8]) -> Result<Revision, StoreError> {
        wait(self.store.commit(lease, record.to_vec(), None))
    }
}

#[track_caller]
pub(super) fn failure(problem: impl Into<String>) -> Failure {
    Failure {
        rule: "",
        problem: problem.into(),
        location: Location::caller(),
    }
}

impl From<StoreError> for Failure {
    #[track_caller]
    fn from(error: StoreError) -> Self {
        failure(format!("unexpected error: {error}"))
    }
}

#[track_caller]
pub(super) fn same<T: PartialEq + Debug>(found: T, expected: T) -> Outcome {
    if found == expected {
        return Ok(());
    }
    let (found, expected) = (format!("{found:?}"), format!("{expected:?}"));
    Err(failure(format!(
        "expected {expected:.200}, found {found:.200}"
    )))
}

#[track_caller]
pub(super) fn refused<T: Debug>(result: Result<T, StoreError>, expected: &StoreError) -> Outcome {
    match result {
        Err(error) if discriminant(&error) == discriminant(expected) => Ok(()),
        other => Err(failure(format!("expected {expected:?}, found {other:?}"))),
    }
}

#[track_caller]
pub(super) fn eventually<T>(
    what: &str,
    mut look: impl FnMut() -> Outcome<Option<T>>,
) -> Outcome<T> {
    let deadline = Instant::now() + PATIENCE;
    while Instant::now() < deadline {
        if let Some(found) = look()? {
            return Ok(found);
        }
        thread::sleep(Duration::from_millis(2));
    }
    Err(failure(format!("waited {PATIENCE:?} for {what}")))
}

/// Runs a future with no runtime at all, as the trait says it must.
pub(super) fn wait<T>(mut future: StoreFuture<'_, T>) -> Result<T, StoreError> {
    struct Unpark(Thread);
    impl Wake for Unpark {
        fn wake(self: Arc<Self>) {
            self.0.unpark();
        }
    }
    let waker = Waker::from(Arc::new(Unpark(thread::current())));
    loop {
        match future.as_mut().poll(&mut Context::from_waker(&waker)) {
            Poll::Ready(result) => return result,
            Poll::Pending => thread::park(),
        }
    }
}

//! How callers fare at each screen.
//!
//! A screen that waits for an answer counts as left from the moment that it is shown, and its answer
//! takes that back. So silence needs no timer, and it does not matter which server gets the answer.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;
use smallvec::SmallVec;
use vise_engine::{Application, Screen, Session};
use vise_store::{CountBatch, LeaseStore, ScreenCounts, StoreError, check_name};

/// A day and a screen.
type Key = (u32, Arc<str>);

/// What to add to the counts, as `[shown, answered, refused, left]`.
type Change = [i64; 4];

const ASKED: Change = [1, 0, 0, 1];
const SHOWN: Change = [1, 0, 0, 0];
const ANSWERED: Change = [0, 1, 0, -1];
const REFUSED: Change = [0, 0, 1, -1];

/// What one request changes. It counts only once the store has the turn.
#[derive(Default)]
pub(crate) struct Changes(SmallVec<[(Key, Change); 2]>);

/// The screen that a turn answers.
pub(crate) struct Asked {
    name: Arc<str>,
    page: u32,
    /// The day on which it was counted, if a server counted it.
    day: Option<u32>,
}

impl Asked {
    pub(crate) fn of(application: &Application, session: &Session) -> Option<Self> {
        session.dialog.is_open().then(|| Self {
            name: application.screen_name(&session.dialog),
            page: session.dialog.page,
            day: session.call.as_ref().and_then(|call| call.counted_on),
        })
    }
}

/// Whether the dialog waits for an answer. One that only has more pages of its last screen does not.
pub(crate) fn is_unfinished(session: &Session) -> bool {
    session.dialog.is_open() && session.dialog.pending.first().is_some()
}

impl Changes {
    pub(crate) fn count_call(&mut self, today: u32) {
        self.0.push(((today, ScreenCounts::CALLS.into()), SHOWN));
    }

    /// Counts a turn. One that ended in a fault has no screen.
    pub(crate) fn count(
        &mut self,
        asked: Option<Asked>,
        screen: Option<&Screen>,
        session: &mut Session,
        today: u32,
    ) {
        if let Some(asked) = asked {
            let again = screen.filter(|screen| screen.name == asked.name);
            if again.is_some_and(|screen| {
                !screen.invalid_input && screen.page.abs_diff(asked.page) == 1
            }) {
                // Turning a page is no answer, and shows no other screen.
                return;
            }
            // Assembly may refuse on another node. In a flow, another screen's reason is a handler's.
            let is_refused = screen.is_some_and(|screen| screen.invalid_input)
                && (again.is_some() || !session.dialog.is_in_flow());
            let change = if is_refused { REFUSED } else { ANSWERED };
            self.0
                .extend(asked.day.map(|day| ((day, asked.name), change)));
        }
        let is_asking = screen.is_some() && is_unfinished(session);
        let change = if is_asking { ASKED } else { SHOWN };
        self.0
            .extend(screen.map(|screen| ((today, Arc::clone(&screen.name)), change)));
        if let Some(call) = &mut session.call {
            call.counted_on = is_asking.then_some(today);
        }
    }
}

/// The changes that the store does not have yet.
#[derive(Default)]
pub(crate) struct Counts {
    sums: Mutex<HashMap<Key, Change>>,
    /// The batch whose write failed. The store may have it, so it is sent again as it is.
    unconfirmed: Mutex<Option<CountBatch>>,
}

impl Counts {
    pub(crate) fn add(&self, changes: Changes) {
        let mut sums = lock(&self.sums);
        for (key, change) in changes.0 {
            for (sum, more) in sums.entry(key).or_default().iter_mut().zip(change) {
                *sum += more;
            }
        }
    }

    /// Writes the changes. It blocks.
    pub(crate) fn flush(&self, store: &dyn LeaseStore) -> Result<(), StoreError> {
        let mut unconfirmed = lock(&self.unconfirmed);
        send(&mut unconfirmed, store)?;
        let sums = std::mem::take(&mut *lock(&self.sums));
        // Bytecode can give a node a name that no store takes.
        let changes = sums
            .into_iter()
            .filter(|((_, screen), _)| check_name(screen).is_ok());
        let batch = CountBatch::new(
            changes.map(|((day, screen), sum)| ScreenCounts::new(day, &*screen, sum)),
        )?;
        *unconfirmed = Some(batch).filter(|batch| !batch.changes().is_empty());
        send(&mut unconfirmed, store)
    }
}

fn send(batch: &mut Option<CountBatch>, store: &dyn LeaseStore) -> Result<(), StoreError> {
    match batch.as_ref().map(|batch| store.add_counts(batch)) {
        // A store of a user's own need not keep counts.
        None | Some(Ok(()) | Err(StoreError::Unsupported(_))) => *batch = None,
        Some(Err(error)) => return Err(error),
    }
    Ok(())
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

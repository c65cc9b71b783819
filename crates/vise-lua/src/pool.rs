use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::state::State;

/// The most Lua states that are kept while nothing runs in them.
const MAX_IDLE_STATES: usize = 128;

/// Idle Lua states. An invocation takes one for itself, so it never waits for another invocation.
#[derive(Default)]
pub(crate) struct Pool(Mutex<Vec<State>>);

impl Pool {
    pub(crate) fn take(&self) -> Option<State> {
        self.idle().pop()
    }

    /// Keeps a state whose invocation is over, if it can run another and there is room.
    pub(crate) fn put_back(&self, mut state: State) {
        if state.prepare_for_reuse() {
            let mut idle = self.idle();
            if idle.len() < MAX_IDLE_STATES {
                idle.push(state);
            }
        }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<State>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

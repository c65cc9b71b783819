use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::ScriptError;
use crate::context::Context;
use crate::instance::{Health, Instance, Step};
use crate::program::Program;

/// More slots than cores, so that a thread that the system has paused holds up no other.
const SLOTS_PER_CORE: usize = 4;

/// Lua states, made when first needed. A thread returns to the same one, and so meets no other thread.
pub(crate) struct Pool {
    slots: Box<[Slot]>,
}

/// Aligned so that two slots never share a cache line.
#[derive(Default)]
#[repr(align(128))]
struct Slot(Mutex<Option<Shared>>);

/// A state. The calls that wait in it keep it alive after it has left its slot.
pub(crate) type Shared = Arc<Mutex<Instance>>;

impl Pool {
    pub(crate) fn new(first: Instance) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        let slots: Box<[Slot]> = (0..cores * SLOTS_PER_CORE)
            .map(|_| Slot::default())
            .collect();
        *lock(&slots[home() % slots.len()].0) = Some(Arc::new(Mutex::new(first)));
        Self { slots }
    }

    /// Starts a call in a state that is free, and says which.
    pub(crate) fn start(
        &self,
        program: &Program,
        context: &mut Context<'_>,
    ) -> Result<(Step, Shared), ScriptError> {
        let (before, from_home) = self.slots.split_at(home() % self.slots.len());
        let mut slot = (from_home.iter().chain(before))
            .find_map(|slot| slot.0.try_lock().ok())
            .unwrap_or_else(|| lock(&from_home[0].0));
        // Taken out for the call, so that a state in which anything panicked is not used again.
        let shared = match slot.take() {
            Some(shared) => shared,
            None => Arc::new(Mutex::new(Instance::new(program)?)),
        };
        let mut instance = lock(&shared);
        let step = instance.start(context);
        if instance.health == Health::Good {
            *slot = Some(shared.clone());
        }
        drop(instance);
        Ok((step, shared))
    }
}

fn home() -> usize {
    static THREADS: AtomicUsize = AtomicUsize::new(0);
    thread_local!(static HOME: usize = THREADS.fetch_add(1, Ordering::Relaxed));
    HOME.try_with(|home| *home).unwrap_or(0)
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

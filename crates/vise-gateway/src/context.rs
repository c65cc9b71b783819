use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Once, PoisonError, RwLock};

use vise_engine::Engine;
use vise_store::LeaseStore;

use crate::counts::Counts;
use crate::idle::IdleTimers;
use crate::metrics::Metrics;
use crate::readiness::Readiness;
use crate::settings::Settings;
use crate::workers::Workers;

/// What every request and task of a service works with.
pub(crate) struct Context {
    pub(crate) store: Arc<dyn LeaseStore>,
    pub(crate) settings: Settings,
    pub(crate) metrics: Metrics,
    pub(crate) counts: Counts,
    pub(crate) idle: IdleTimers,
    pub(crate) readiness: Readiness,
    pub(crate) workers: Workers,
    pub(crate) upkeep_started: Once,
    engine: RwLock<Arc<Engine>>,
    in_flight: AtomicUsize,
}

impl Context {
    pub(crate) fn new(engine: Engine, store: Arc<dyn LeaseStore>, settings: Settings) -> Self {
        Self {
            store,
            settings,
            metrics: Metrics::new(),
            counts: Counts::default(),
            idle: IdleTimers::default(),
            readiness: Readiness::default(),
            workers: Workers::default(),
            upkeep_started: Once::new(),
            engine: RwLock::new(Arc::new(engine)),
            in_flight: AtomicUsize::new(0),
        }
    }

    pub(crate) fn engine(&self) -> Arc<Engine> {
        Arc::clone(&self.engine.read().unwrap_or_else(PoisonError::into_inner))
    }

    pub(crate) fn replace_engine(&self, engine: Engine) {
        *self.engine.write().unwrap_or_else(PoisonError::into_inner) = Arc::new(engine);
    }

    pub(crate) fn turns_in_flight(&self) -> usize {
        self.in_flight.load(Ordering::Acquire)
    }

    /// A place among the turns in flight, if one is free.
    pub(crate) fn take_slot(&self) -> Option<Slot<'_>> {
        let slot = Slot(&self.in_flight);
        (slot.0.fetch_add(1, Ordering::AcqRel) < self.settings.max_turns).then_some(slot)
    }
}

pub(crate) struct Slot<'a>(&'a AtomicUsize);

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::AcqRel);
    }
}

use std::sync::Arc;

use vise_store::LeaseStore;

use crate::metrics::Metrics;
use crate::settings::Settings;
use crate::workers::Workers;

/// What every request of a service works with, apart from the engine, which can be replaced.
pub(crate) struct Context {
    pub(crate) store: Arc<dyn LeaseStore>,
    pub(crate) settings: Settings,
    pub(crate) metrics: Metrics,
    pub(crate) workers: Workers,
}

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, PoisonError, RwLock};
use std::time::Duration;

use prometheus_client::registry::Metric;
use tokio::time::Instant;
use vise_config::ConfigError;
use vise_engine::Engine;
use vise_store::LeaseStore;

use crate::context::Context;
use crate::exchange::exchange;
use crate::incoming::Incoming;
use crate::metrics::{GatewayMetrics, Metrics};
use crate::readiness::Readiness;
use crate::reply::Reply;
use crate::request::Request;
use crate::settings::Settings;
use crate::workers::Workers;

/// How often [`Service::drain`] looks at the turns in flight.
const DRAIN_POLL: Duration = Duration::from_millis(5);

/// An application on a store, behind any number of gateways. Clones are the same service.
///
/// Its futures need a tokio runtime with timers.
#[derive(Clone)]
pub struct Service(Arc<Inner>);

struct Inner {
    context: Context,
    engine: RwLock<Arc<Engine>>,
    in_flight: AtomicUsize,
    readiness: Readiness,
}

impl Service {
    /// A service that keeps no session of its own, so any number of them can share a store.
    pub fn new(
        engine: Engine,
        store: Arc<dyn LeaseStore>,
        settings: Settings,
    ) -> Result<Self, ConfigError> {
        settings.check()?;
        Ok(Self(Arc::new(Inner {
            context: Context {
                store,
                settings,
                metrics: Metrics::new(),
                workers: Workers::default(),
            },
            engine: RwLock::new(Arc::new(engine)),
            in_flight: AtomicUsize::new(0),
            readiness: Readiness::default(),
        })))
    }

    /// The way in for one gateway. The name labels its metrics and its log lines, and keeps its call
    /// ids apart from those of other gateways.
    pub fn gateway(&self, name: &str) -> Gateway {
        Gateway {
            service: self.clone(),
            name: name.into(),
            metrics: self.0.context.metrics.of_gateway(name),
        }
    }

    /// The settings.
    pub fn settings(&self) -> &Settings {
        &self.0.context.settings
    }

    /// The store.
    pub fn store(&self) -> &Arc<dyn LeaseStore> {
        &self.0.context.store
    }

    /// The engine that the next turn will use.
    pub fn engine(&self) -> Arc<Engine> {
        Arc::clone(&self.0.engine.read().unwrap_or_else(PoisonError::into_inner))
    }

    /// Serves another engine from the next turn on. A dialog whose code has changed starts again.
    pub fn replace_engine(&self, engine: Engine) {
        *self
            .0
            .engine
            .write()
            .unwrap_or_else(PoisonError::into_inner) = Arc::new(engine);
    }

    /// Waits until no turn is in flight.
    pub async fn drain(&self) {
        while self.turns_in_flight() > 0 {
            tokio::time::sleep(DRAIN_POLL).await;
        }
    }

    /// Whether the store says, within [`Settings::STORE_GRACE`], that it can write turns.
    pub async fn is_ready(&self) -> bool {
        self.0.readiness.of(&**self.store()).await
    }

    /// Every metric, in the OpenMetrics text format.
    pub fn metrics(&self) -> String {
        self.0.context.metrics.encode(self.turns_in_flight())
    }

    /// Adds a metric of a transport's own to [`metrics`](Self::metrics), under `vise_` and the name.
    /// Register each name once.
    pub fn register_metric(&self, name: &str, help: &str, metric: impl Metric) {
        self.0.context.metrics.register(name, help, metric);
    }

    /// Counts a request that a transport turned away, in `vise_requests_refused_total`.
    pub fn count_refusal(&self, reason: &'static str) {
        self.0.context.metrics.refused(reason);
    }

    fn turns_in_flight(&self) -> usize {
        self.0.in_flight.load(Ordering::Acquire)
    }

    /// A place among the turns in flight, if one is free.
    fn take_slot(&self) -> Option<Slot<'_>> {
        let slot = Slot(&self.0.in_flight);
        (slot.0.fetch_add(1, Ordering::AcqRel) < self.settings().max_turns).then_some(slot)
    }
}

struct Slot<'a>(&'a AtomicUsize);

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::AcqRel);
    }
}

/// One gateway of a [`Service`]. Clones are the same gateway.
#[derive(Clone)]
pub struct Gateway {
    service: Service,
    name: Arc<str>,
    metrics: GatewayMetrics,
}

impl Gateway {
    /// The gateway's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The service that it belongs to.
    pub fn service(&self) -> &Service {
        &self.service
    }

    /// Answers a request once the store has its turn, or with `_fault` if that cannot be done in
    /// time. The deadline counts from `arrived`.
    ///
    /// Poll it to its end even if the gateway goes away. Otherwise what its handlers did is not
    /// stored, and the subscriber waits for the lease to expire.
    pub async fn exchange(&self, request: &Request<'_>, arrived: Instant) -> Reply {
        let (context, engine) = (&self.service.0.context, self.service.engine());
        let Some(_slot) = self.service.take_slot() else {
            self.service.count_refusal("max_turns");
            return Reply {
                is_refused: true,
                ..Reply::fault(engine.application(), None)
            };
        };
        let incoming = Incoming::new(request, &self.name, &context.settings);
        let reply = exchange(context, &engine, &incoming, &self.metrics, arrived).await;
        self.metrics
            .latency
            .observe(arrived.elapsed().as_secs_f64());
        reply
    }
}

impl fmt::Debug for Service {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Service")
            .field("settings", self.settings())
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for Gateway {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Gateway")
            .field("name", &self.name)
            .finish_non_exhaustive()
    }
}

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use prometheus_client::registry::Metric;
use tokio::time::Instant;
use vise_config::ConfigError;
use vise_engine::Engine;
use vise_store::LeaseStore;

use crate::context::Context;
use crate::exchange::exchange;
use crate::incoming::Incoming;
use crate::metrics::GatewayMetrics;
use crate::reply::Reply;
use crate::request::Request;
use crate::settings::Settings;
use crate::upkeep;

/// How often [`Service::drain`] looks at the turns in flight.
const DRAIN_POLL: Duration = Duration::from_millis(5);

/// How long [`Service::drain`] waits for the store to take the counts.
const FINAL_FLUSH: Duration = Duration::from_secs(5);

/// An application on a store, behind any number of gateways. Clones are the same service.
///
/// Its futures need a tokio runtime with timers.
#[derive(Clone)]
pub struct Service(Arc<Context>);

impl Service {
    /// A service that keeps no session of its own, so any number of them can share a store.
    pub fn new(
        engine: Engine,
        store: Arc<dyn LeaseStore>,
        mut settings: Settings,
    ) -> Result<Self, ConfigError> {
        settings.check()?;
        settings.check_roots(engine.application())?;
        settings
            .service_codes
            .extend(settings.roots.keys().cloned());
        Ok(Self(Arc::new(Context::new(engine, store, settings))))
    }

    /// Starts the tasks that write the screens' counts, run `_abandoned` for idle dialogs and remove
    /// old submissions. The first request does so too. They end when the service is dropped.
    pub fn start_upkeep(&self) {
        self.0.upkeep_started.call_once(|| upkeep::start(&self.0));
    }

    /// The way in for one gateway. The name labels its metrics and its log lines, and keeps its call
    /// ids apart from those of other gateways.
    pub fn gateway(&self, name: &str) -> Gateway {
        Gateway {
            service: self.clone(),
            name: name.into(),
            metrics: self.0.metrics.of_gateway(name),
        }
    }

    /// The settings.
    pub fn settings(&self) -> &Settings {
        &self.0.settings
    }

    /// The store.
    pub fn store(&self) -> &Arc<dyn LeaseStore> {
        &self.0.store
    }

    /// The engine that the next turn will use.
    pub fn engine(&self) -> Arc<Engine> {
        self.0.engine()
    }

    /// Serves another engine from the next turn on. A dialog whose code has changed starts again.
    /// A service code whose root it [lacks](Settings::check_roots) starts at its own root.
    pub fn replace_engine(&self, engine: Engine) {
        self.0.replace_engine(engine);
    }

    /// Waits until no turn is in flight, and writes the screens' counts. Call it before the process ends.
    pub async fn drain(&self) {
        while self.0.turns_in_flight() > 0 {
            tokio::time::sleep(DRAIN_POLL).await;
        }
        let _ = tokio::time::timeout(FINAL_FLUSH, self.flush_counts()).await;
    }

    /// Writes the screens' counts now, as happens every two seconds anyway.
    pub async fn flush_counts(&self) {
        upkeep::flush_counts(Arc::clone(&self.0)).await;
    }

    /// Whether the store says, within [`Settings::STORE_GRACE`], that it can write turns.
    pub async fn is_ready(&self) -> bool {
        self.0.readiness.of(&**self.store()).await
    }

    /// Every metric, in the OpenMetrics text format.
    pub fn metrics(&self) -> String {
        self.0.metrics.encode(self.0.turns_in_flight())
    }

    /// Adds a metric of a transport's own to [`metrics`](Self::metrics), under `vise_` and the name.
    /// Register each name once.
    pub fn register_metric(&self, name: &str, help: &str, metric: impl Metric) {
        self.0.metrics.register(name, help, metric);
    }

    /// Counts a request that a transport turned away, in `vise_requests_refused_total`.
    pub fn count_refusal(&self, reason: &'static str) {
        self.0.metrics.refused(reason);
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
        self.service.start_upkeep();
        let (context, engine) = (&*self.service.0, self.service.engine());
        let Some(_slot) = context.take_slot() else {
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

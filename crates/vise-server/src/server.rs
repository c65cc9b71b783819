use std::fmt;
use std::net::{IpAddr, SocketAddr};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, PoisonError, RwLock};
use std::time::Duration;

use axum::Router;
use axum::extract::{ConnectInfo, Request};
use axum::routing::any;
use vise_engine::Engine;
use vise_state::store::LeaseStore;

use crate::gateway::Gateway;
use crate::metrics::Metrics;
use crate::refusal::{Refusal, RefusalLog};
use crate::{Config, ConfigError, routes};

/// How often [`Server::drain`] looks at the turns in flight.
const DRAIN_POLL: Duration = Duration::from_millis(5);

/// An application, a store and the routes between them and the gateways. Clones are the same server.
#[derive(Clone)]
pub struct Server(pub(crate) Arc<Shared>);

pub(crate) struct Shared {
    engine: RwLock<Arc<Engine>>,
    in_flight: AtomicUsize,
    refusals: RefusalLog,
    pub(crate) store: Arc<dyn LeaseStore>,
    pub(crate) config: Config,
    pub(crate) gateways: Vec<Gateway>,
    pub(crate) metrics: Metrics,
}

impl Server {
    /// A server that keeps nothing of its own, so any number of them can share a store.
    pub fn new(
        engine: Engine,
        store: Arc<dyn LeaseStore>,
        config: Config,
    ) -> Result<Self, ConfigError> {
        config.check()?;
        let metrics = Metrics::new();
        Ok(Self(Arc::new(Shared {
            engine: RwLock::new(Arc::new(engine)),
            in_flight: AtomicUsize::new(0),
            refusals: RefusalLog::default(),
            store,
            gateways: Gateway::all(&config, &metrics),
            config,
            metrics,
        })))
    }

    /// Every route, to merge or nest into a service on a tokio runtime.
    ///
    /// An allow-list needs the service to be served with `ConnectInfo<SocketAddr>`, and refuses
    /// everyone otherwise. The limits on connections and request heads are the service's to set.
    pub fn router<S: Clone + Send + Sync + 'static>(&self) -> Router<S> {
        let server = self.clone();
        let route = any(move |request: Request| {
            let peer = request
                .extensions()
                .get()
                .map(|ConnectInfo::<SocketAddr>(peer)| peer.ip());
            routes::respond(Arc::clone(&server.0), request, peer)
        });
        routes::paths(&self.0).fold(Router::new(), |router, path| {
            router.route(path, route.clone())
        })
    }

    /// Serves another engine from the next turn on. A dialog whose code has changed starts again.
    pub fn replace_engine(&self, engine: Engine) {
        *self
            .0
            .engine
            .write()
            .unwrap_or_else(PoisonError::into_inner) = Arc::new(engine);
    }

    /// Waits until no turn is in flight, counting those whose gateway has disconnected.
    ///
    /// A service that mounts the [`router`](Self::router) calls this after it stops taking requests.
    pub async fn drain(&self) {
        while self.0.turns_in_flight() > 0 {
            tokio::time::sleep(DRAIN_POLL).await;
        }
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server")
            .field("config", &self.0.config)
            .finish_non_exhaustive()
    }
}

impl Shared {
    pub(crate) fn engine(&self) -> Arc<Engine> {
        Arc::clone(&self.engine.read().unwrap_or_else(PoisonError::into_inner))
    }

    pub(crate) fn turns_in_flight(&self) -> usize {
        self.in_flight.load(Ordering::Acquire)
    }

    pub(crate) fn refused(&self, refusal: Refusal, message: &str, client: Option<IpAddr>) {
        self.metrics.refused(refusal);
        self.refusals.write(refusal, message, client);
    }

    /// A place among the turns in flight, if one is free.
    pub(crate) fn take_slot(&self) -> Option<Slot<'_>> {
        let slot = Slot(&self.in_flight);
        (self.in_flight.fetch_add(1, Ordering::AcqRel) < self.config.max_turns).then_some(slot)
    }
}

pub(crate) struct Slot<'a>(&'a AtomicUsize);

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Ordering::AcqRel);
    }
}

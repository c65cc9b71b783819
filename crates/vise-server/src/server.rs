use std::fmt;
use std::net::SocketAddr;
use std::sync::Arc;

use axum::Router;
use axum::extract::{ConnectInfo, Request};
use axum::routing::any;
use vise_config::ConfigError;
use vise_engine::Engine;
use vise_gateway::Service;
use vise_store::LeaseStore;

use crate::config::Config;
use crate::refusal::RefusalLog;
use crate::routes;
use crate::shared::Shared;

/// An application, a store and the routes between them and the gateways. Clones are the same server.
#[derive(Clone)]
pub struct Server(pub(crate) Arc<Shared>);

impl Server {
    /// A server that keeps nothing of its own, so any number of them can share a store.
    pub fn new(
        engine: Engine,
        store: Arc<dyn LeaseStore>,
        config: Config,
    ) -> Result<Self, ConfigError> {
        config.check()?;
        let service = Service::new(engine, store, config.settings())?;
        Ok(Self(Arc::new(Shared {
            routes: vise_gateway::http::routes(&service, &config.gateways)?,
            #[cfg(feature = "smpp")]
            links: vise_smpp::Links::new(
                &config.smpp,
                &service,
                &vise_config::Variables::new(&|name| std::env::var(name).ok()),
            )?,
            service,
            config,
            refusals: RefusalLog::default(),
        })))
    }

    /// What answers the requests. Gateways that do not speak HTTP can share it, and its metrics.
    pub fn service(&self) -> &Service {
        &self.0.service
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
        self.service().replace_engine(engine);
    }

    /// Waits until no turn is in flight, counting those whose gateway has disconnected, and writes
    /// the screens' counts.
    ///
    /// A service that mounts the [`router`](Self::router) calls this after it stops taking requests.
    pub async fn drain(&self) {
        self.service().drain().await;
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server")
            .field("config", &self.0.config)
            .finish_non_exhaustive()
    }
}

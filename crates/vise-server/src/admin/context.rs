use std::sync::Arc;
use std::time::Duration;

use axum::http::StatusCode;
use tokio::sync::Semaphore;
use tokio::task::JoinHandle;
use tokio::time::timeout;
use vise_admin::Local;
use vise_gateway::{Service, Settings};

use super::reply::Failure;
use crate::config::Config;
use crate::credentials::Token;
use crate::refusal::RefusalLog;
use crate::server::Server;

/// The most requests that work on the store at once. Each takes a thread.
const MAX_REQUESTS: usize = 64;

/// The most lists, downloads and batches of an import at once. They have places of their own, so
/// that they cannot hold up a change.
const MAX_TRANSFERS: usize = 8;

/// How much longer than a turn's lease a change waits for it.
const LEASE_MARGIN: Duration = Duration::from_secs(1);

/// What every request to the admin port works with.
pub(super) struct Context {
    pub(super) server: Server,
    pub(super) token: Token,
    pub(super) refusals: RefusalLog,
    requests: Arc<Semaphore>,
    transfers: Arc<Semaphore>,
}

/// The kind of work that a request is.
#[derive(Clone, Copy)]
pub(super) enum Load {
    Request,
    Transfer,
}

impl Context {
    pub(super) fn new(server: Server, token: Token) -> Self {
        Self {
            server,
            token,
            refusals: RefusalLog::default(),
            requests: Arc::new(Semaphore::new(MAX_REQUESTS)),
            transfers: Arc::new(Semaphore::new(MAX_TRANSFERS)),
        }
    }

    pub(super) fn config(&self) -> &Config {
        &self.server.0.config
    }

    pub(super) fn service(&self) -> &Service {
        self.server.service()
    }

    /// Waits up to the deadline for a free place.
    pub(super) async fn reserve(&self, load: Load) -> Result<Place, Failure> {
        let places = match load {
            Load::Request => &self.requests,
            Load::Transfer => &self.transfers,
        };
        match timeout(self.config().deadline, Arc::clone(places).acquire_owned()).await {
            Ok(Ok(permit)) => Ok(Place {
                service: self.service().clone(),
                _permit: permit,
            }),
            _ => Err(Failure::new(
                StatusCode::SERVICE_UNAVAILABLE,
                "too many admin requests are in progress; try again",
            )),
        }
    }
}

/// The right to use a thread.
pub(super) struct Place {
    service: Service,
    _permit: tokio::sync::OwnedSemaphorePermit,
}

impl Place {
    /// Starts blocking work on the store. It runs to its end even if the client goes away.
    pub(super) fn spawn<T: Send + 'static>(
        self,
        work: impl FnOnce(Local<'_>) -> T + Send + 'static,
    ) -> JoinHandle<T> {
        tokio::task::spawn_blocking(move || self.work(work))
    }

    /// Does blocking work on the store, and gives its result.
    pub(super) async fn run<T: Send + 'static>(
        self,
        work: impl FnOnce(Local<'_>) -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        self.spawn(work)
            .await
            .unwrap_or_else(|_| Err(Failure::stopped()))
    }

    fn work<T>(self, work: impl FnOnce(Local<'_>) -> T) -> T {
        let (engine, settings) = (self.service.engine(), self.service.settings());
        let admin = Local::new(&**self.service.store())
            .application(Some(engine.application()))
            .country_code(settings.country_code)
            .retention(settings.retention)
            .patience(settings.deadline + Settings::STORE_GRACE + LEASE_MARGIN);
        work(admin)
    }
}

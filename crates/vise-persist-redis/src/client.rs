use std::error::Error;
use std::sync::{Arc, Mutex, PoisonError};

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, Shared, try_join_all};
use redis::{RedisError, RedisResult, Value};
use tokio::runtime::{Builder, Runtime};
use tokio::time::timeout;
use vise_store::StoreError;

use crate::connection::{Connection, Request};
use crate::scripts::Reply;
use crate::settings::Settings;

/// Runs operations on a thread of its own, under a timeout, connecting again when it must.
pub(crate) struct Client {
    /// `None` only while it is dropped.
    runtime: Option<Runtime>,
    link: Arc<Link>,
}

struct Link {
    settings: Arc<Settings>,
    current: Mutex<Option<Arc<Attempt>>>,
}

/// An attempt to connect, whose result all who wait for it share.
type Attempt = Shared<BoxFuture<'static, RedisResult<Connection>>>;

impl Client {
    pub(crate) fn connect(settings: Settings) -> Result<Self, StoreError> {
        // The redis crate panics unless the process has a provider; one set earlier stays.
        #[allow(deprecated, reason = "ring lacks only post-quantum key exchange")]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let runtime = Builder::new_multi_thread()
            .thread_name("vise-redis")
            .worker_threads(1)
            .enable_all()
            .build()
            .map_err(|error| StoreError::backend(&settings.name, error))?;
        let link = Link {
            settings: Arc::new(settings),
            current: Mutex::default(),
        };
        let client = Self {
            runtime: Some(runtime),
            link: Arc::new(link),
        };
        pollster::block_on(client.run(|_| async { Ok(()) }, |()| false))?;
        Ok(client)
    }

    pub(crate) fn settings(&self) -> Arc<Settings> {
        Arc::clone(&self.link.settings)
    }

    pub(crate) fn name(&self) -> &str {
        &self.link.settings.name
    }

    pub(crate) fn failure(&self, cause: impl Into<Box<dyn Error + Send + Sync>>) -> StoreError {
        StoreError::backend(self.name(), cause)
    }

    pub(crate) async fn send(&self, request: Request) -> Result<Value, StoreError> {
        let request = Arc::new(request);
        let operation = move |connection: Connection| {
            let request = Arc::clone(&request);
            async move { connection.run(&request).await }
        };
        self.run(operation, Reply::denies_write).await
    }

    /// Sends the requests without waiting between them, and blocks for all the replies.
    pub(crate) fn send_all(&self, requests: Vec<Request>) -> Result<Vec<Value>, StoreError> {
        let requests = Arc::new(requests);
        self.run_blocking(move |connection| {
            let requests = Arc::clone(&requests);
            async move { try_join_all(requests.iter().map(|r| connection.clone().run(r))).await }
        })
    }

    pub(crate) async fn ping(&self) -> Result<(), StoreError> {
        let ping = |mut connection: Connection| async move {
            connection.send(redis::cmd("PING")).await.map(drop)
        };
        self.run(ping, |()| false).await
    }

    pub(crate) fn run_blocking<T: Send + 'static, F: Future<Output = RedisResult<T>> + Send>(
        &self,
        operation: impl Fn(Connection) -> F + Send + Sync + 'static,
    ) -> Result<T, StoreError> {
        pollster::block_on(self.run(operation, |_| false))
    }

    /// A connection that died while idle shows it only when used, so an operation gets a second
    /// try. If that is refused, the first may have been the cause, and the outcome is unknown.
    async fn run<T: Send + 'static, F: Future<Output = RedisResult<T>> + Send>(
        &self,
        operation: impl Fn(Connection) -> F + Send + Sync + 'static,
        denies_write: fn(&T) -> bool,
    ) -> Result<T, StoreError> {
        let link = Arc::clone(&self.link);
        // Not a JoinHandle: one that is blocked on inside a tokio task can starve.
        let (reply, result) = futures_channel::oneshot::channel();
        let task = async move {
            let result = match link.try_once(&operation).await {
                Err(lost) if lost.is_connection_dropped() && !lost.is_timeout() => {
                    match link.try_once(&operation).await {
                        Ok(value) if denies_write(&value) => Err(lost),
                        second => second,
                    }
                }
                first => first,
            };
            let _ = reply.send(result);
        };
        if let Some(runtime) = &self.runtime {
            runtime.spawn(task);
        }
        let result = result.await.map_err(|stopped| self.failure(stopped))?;
        result.map_err(|error| self.failure(error))
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        // A plain drop would block, which panics inside another runtime.
        if let Some(runtime) = self.runtime.take() {
            runtime.shutdown_background();
        }
    }
}

impl Link {
    async fn try_once<T, F: Future<Output = RedisResult<T>>>(
        &self,
        operation: &impl Fn(Connection) -> F,
    ) -> RedisResult<T> {
        let attempt = self.attempt();
        let work = async { operation(Attempt::clone(&attempt).await?).await };
        let result = timeout(self.settings.timeout, work).await;
        let result = result.unwrap_or_else(|_| Err(self.timed_out()));
        if let Err(error) = &result {
            let is_usable = match attempt.peek() {
                // It mends itself, and its other nodes go on serving meanwhile.
                Some(Ok(Connection::Cluster(_))) => true,
                // After a failover, the same name may lead to the new primary.
                Some(Ok(Connection::Single(_))) => error.code().is_some_and(|c| c != "READONLY"),
                _ => false,
            };
            if !is_usable {
                let mut current = self.current.lock().unwrap_or_else(PoisonError::into_inner);
                current.take_if(|current| Arc::ptr_eq(current, &attempt));
            }
        }
        result
    }

    fn attempt(&self) -> Arc<Attempt> {
        let mut current = self.current.lock().unwrap_or_else(PoisonError::into_inner);
        Arc::clone(current.get_or_insert_with(|| {
            let settings = Arc::clone(&self.settings);
            let connecting = async move { Connection::open(&settings).await };
            Arc::new(connecting.boxed().shared())
        }))
    }

    fn timed_out(&self) -> RedisError {
        let message = format!("no answer within {:?}", self.settings.timeout);
        std::io::Error::new(std::io::ErrorKind::TimedOut, message).into()
    }
}

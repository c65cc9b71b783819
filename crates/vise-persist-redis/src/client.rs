use std::error::Error;
use std::sync::Arc;

use futures_channel::oneshot;
use futures_util::future::try_join_all;
use redis::{FromRedisValue, RedisResult, Value};
use tokio::runtime::{Builder, Runtime};
use vise_store::StoreError;

use crate::request::Request;
use crate::router::Router;
use crate::settings::Settings;

/// Runs the router on a thread of its own, so that callers can use any executor or none.
pub(crate) struct Client {
    /// `None` only while the client is dropped.
    runtime: Option<Runtime>,
    pub(crate) router: Arc<Router>,
}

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
        let client = Self {
            runtime: Some(runtime),
            router: Arc::new(Router::new(settings)),
        };
        client.run_blocking(|router| async move { router.discover().await })?;
        let router = Arc::clone(&client.router);
        client.spawn(async move { router.follow_cluster().await });
        Ok(client)
    }

    pub(crate) fn name(&self) -> &str {
        &self.router.nodes.settings.name
    }

    pub(crate) fn failure(&self, cause: impl Into<Box<dyn Error + Send + Sync>>) -> StoreError {
        StoreError::backend(self.name(), cause)
    }

    pub(crate) fn unexpected(&self) -> StoreError {
        self.failure("it gave an unexpected reply")
    }

    pub(crate) async fn send(&self, request: Request) -> Result<Value, StoreError> {
        let (router, (reply, result)) = (Arc::clone(&self.router), oneshot::channel());
        self.spawn(async move {
            let value = router.send(&request, || !reply.is_canceled()).await;
            let _ = reply.send(value);
        });
        self.receive(result).await
    }

    /// Sends a request, and converts its reply.
    pub(crate) async fn query<T: FromRedisValue>(&self, request: Request) -> Result<T, StoreError> {
        // The conversion's own error would quote the reply.
        T::from_redis_value(self.send(request).await?).map_err(|_| self.unexpected())
    }

    /// Sends the requests without waiting between them.
    pub(crate) async fn send_all(&self, requests: Vec<Request>) -> Result<Vec<Value>, StoreError> {
        try_join_all(requests.into_iter().map(|request| self.send(request))).await
    }

    pub(crate) fn run_blocking<
        T: Send + 'static,
        F: Future<Output = RedisResult<T>> + Send + 'static,
    >(
        &self,
        operation: impl FnOnce(Arc<Router>) -> F,
    ) -> Result<T, StoreError> {
        let (work, (reply, result)) = (operation(Arc::clone(&self.router)), oneshot::channel());
        self.spawn(async move { drop(reply.send(work.await)) });
        pollster::block_on(self.receive(result))
    }

    fn spawn(&self, task: impl Future<Output = ()> + Send + 'static) {
        if let Some(runtime) = &self.runtime {
            runtime.spawn(task);
        }
    }

    /// Results come by channel, since a JoinHandle can starve if a tokio task blocks on it.
    async fn receive<T>(&self, result: oneshot::Receiver<RedisResult<T>>) -> Result<T, StoreError> {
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

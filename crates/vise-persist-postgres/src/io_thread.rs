use futures_channel::oneshot;
use tokio::runtime::{Builder, Runtime};

use crate::failure::Failure;

/// A runtime on a thread of its own, so that callers can use any executor or none.
pub(crate) struct IoThread(Option<Runtime>);

impl IoThread {
    pub(crate) fn start() -> Result<Self, Failure> {
        let mut builder = Builder::new_multi_thread();
        builder.worker_threads(1).thread_name("vise-postgres");
        match builder.enable_all().build() {
            Ok(runtime) => Ok(Self(Some(runtime))),
            Err(error) => Err(Failure::Other(format!("cannot start a thread: {error}"))),
        }
    }

    pub(crate) fn spawn(&self, task: impl Future<Output = ()> + Send + 'static) {
        if let Some(runtime) = &self.0 {
            runtime.spawn(task);
        }
    }

    /// Runs `work` to its end, even if the caller stops waiting.
    pub(crate) async fn run<T: Send + 'static>(
        &self,
        work: impl Future<Output = Result<T, Failure>> + Send + 'static,
    ) -> Result<T, Failure> {
        // A JoinHandle would starve if it were blocked on inside a tokio task.
        let (reply, result) = oneshot::channel();
        self.spawn(async move { drop(reply.send(work.await)) });
        let stopped = |_| Err(Failure::Other("its thread has stopped".into()));
        result.await.unwrap_or_else(stopped)
    }
}

impl Drop for IoThread {
    fn drop(&mut self) {
        // A plain drop would block, which panics inside another runtime.
        if let Some(runtime) = self.0.take() {
            runtime.shutdown_background();
        }
    }
}

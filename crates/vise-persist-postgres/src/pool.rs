use std::error::Error;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, Shared};
use tokio::runtime::{self, Runtime};
use tokio::time::{sleep, timeout};
use tokio_postgres::Row;
use vise_store::StoreError;

use crate::connection::{Connection, Failure, Request};
use crate::settings::Settings;
use crate::sql::{SWEEP_STEP, Sql};

/// The pause after a sweep that left no expired rows.
const SWEEP_PAUSE: Duration = Duration::from_secs(5);

/// Runs statements on a thread of its own, under a timeout, over connections opened on demand.
pub(crate) struct Pool {
    slots: Arc<Slots>,
    /// Taken by `drop`.
    runtime: Option<Runtime>,
}

struct Slots {
    settings: Arc<Settings>,
    /// Every statement under way holds a clone, so the count of clones is the slot's load.
    open: Mutex<Vec<Arc<Slot>>>,
}

type Slot = Shared<BoxFuture<'static, Result<Arc<Connection>, Failure>>>;

impl Pool {
    pub(crate) fn connect(settings: Settings) -> Result<Self, StoreError> {
        let slots = Arc::new(Slots {
            settings: Arc::new(settings),
            open: Mutex::default(),
        });
        let mut pool = Self {
            slots: Arc::clone(&slots),
            runtime: None,
        };
        let mut builder = runtime::Builder::new_multi_thread();
        builder.worker_threads(1).thread_name("vise-postgres");
        let runtime = builder.enable_all().build().map_err(|e| pool.failure(e))?;
        runtime.spawn(sweep(slots));
        pool.runtime = Some(runtime);
        pollster::block_on(pool.query(Request::new(Sql::Ping)))?;
        Ok(pool)
    }

    pub(crate) async fn query(&self, request: Request) -> Result<Vec<Row>, StoreError> {
        // Not a JoinHandle: one that is blocked on inside a tokio task can starve.
        let (reply, rows) = futures_channel::oneshot::channel();
        let slots = Arc::clone(&self.slots);
        let task = async move { drop(reply.send(slots.query(&request).await)) };
        if let Some(runtime) = &self.runtime {
            runtime.spawn(task);
        }
        match rows.await {
            Ok(rows) => rows.map_err(|failure| self.failure(failure)),
            Err(stopped) => Err(self.failure(stopped)),
        }
    }

    pub(crate) fn failure(&self, cause: impl Into<Box<dyn Error + Send + Sync>>) -> StoreError {
        StoreError::backend(self.name(), cause)
    }

    pub(crate) fn name(&self) -> &str {
        &self.slots.settings.name
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        // A plain drop would block, which panics inside another runtime.
        if let Some(runtime) = self.runtime.take() {
            runtime.shutdown_background();
        }
    }
}

impl Slots {
    async fn query(&self, request: &Request) -> Result<Vec<Row>, Failure> {
        let limit = self.settings.timeout;
        let mut slot = self.least_loaded();
        let work = async {
            let connection = match Slot::clone(&slot).await {
                Ok(connection) => connection,
                // A server that takes no more connections still serves those it has.
                Err(failure) => {
                    slot = self.any_connected().ok_or(failure)?;
                    Slot::clone(&slot).await?
                }
            };
            connection.query(request).await
        };
        let result = timeout(limit, work).await;
        let result = result.unwrap_or(Err(Failure::Timeout(limit)));
        if result.is_err() {
            // It may be silent, or lead to a primary that is now a standby.
            self.open().retain(|other| !Arc::ptr_eq(other, &slot));
        }
        result
    }

    /// The slots, less those known to be dead.
    fn open(&self) -> MutexGuard<'_, Vec<Arc<Slot>>> {
        let mut open = self.open.lock().unwrap_or_else(PoisonError::into_inner);
        open.retain(|slot| match slot.peek() {
            Some(Ok(connection)) => !connection.is_closed(),
            Some(Err(_)) => false,
            None => true,
        });
        open
    }

    fn least_loaded(&self) -> Arc<Slot> {
        let pool_size = self.settings.pool_size;
        let mut open = self.open();
        match open.iter().min_by_key(|slot| Arc::strong_count(slot)) {
            Some(slot) if Arc::strong_count(slot) == 1 || open.len() >= pool_size => slot.clone(),
            _ => {
                let settings = Arc::clone(&self.settings);
                let connecting = async move { Connection::open(&settings).await.map(Arc::new) };
                let slot = Arc::new(connecting.boxed().shared());
                open.push(Arc::clone(&slot));
                slot
            }
        }
    }

    fn any_connected(&self) -> Option<Arc<Slot>> {
        let open = self.open();
        let connected = open.iter().filter(|slot| slot.peek().is_some());
        connected.min_by_key(|s| Arc::strong_count(s)).cloned()
    }
}

/// Removes expired rows for as long as the store is open. Several servers share the work.
async fn sweep(slots: Arc<Slots>) {
    let mut was_failing = false;
    loop {
        sleep(SWEEP_PAUSE).await;
        let result = loop {
            match slots.query(&Request::new(Sql::Sweep)).await {
                Ok(removed) if removed.len() == SWEEP_STEP => {}
                result => break result,
            }
        };
        if let (Err(error), false) = (&result, was_failing) {
            tracing::warn!(%error, "cannot remove expired sessions");
        }
        was_failing = result.is_err();
    }
}

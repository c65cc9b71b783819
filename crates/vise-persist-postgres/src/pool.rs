use std::error::Error;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::sleep;
use tokio_postgres::Row;
use tokio_postgres::error::SqlState;
use tokio_postgres::types::FromSql;
use vise_store::StoreError;

use crate::connection::Connection;
use crate::failure::{Failure, within};
use crate::hosts::Hosts;
use crate::io_thread::IoThread;
use crate::request::Request;
use crate::settings::Settings;
use crate::sql::{SWEEP_STEP, Sql};

/// The pause after a sweep that left no expired rows.
const SWEEP_PAUSE: Duration = Duration::from_secs(5);
/// How long the pool stays a connection smaller after the server has refused one.
const REFUSAL_PAUSE: Duration = Duration::from_secs(1);
/// No connection is added while this many times `pool_size` backends do not exit when told to.
const MAX_STUCK_POOLS: usize = 2;

/// Runs statements on a thread of its own, under a timeout, over connections opened on demand.
pub(crate) struct Pool {
    shared: Arc<Shared>,
    thread: IoThread,
}

struct Shared {
    hosts: Hosts,
    /// A connection that is not idle holds a permit, from before it opens until after it closes.
    permits: Arc<Semaphore>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    idle: Vec<Connection>,
    /// How many connections are running a statement.
    busy: usize,
    /// The backends of the connections that were given up. They may not have noticed.
    abandoned: Vec<String>,
}

impl Pool {
    pub(crate) fn connect(settings: Settings) -> Result<Self, StoreError> {
        let thread =
            IoThread::start().map_err(|error| StoreError::backend(&settings.name, error))?;
        let shared = Arc::new(Shared {
            permits: Arc::new(Semaphore::new(settings.pool_size)),
            hosts: Hosts::new(settings),
            state: Mutex::default(),
        });
        let pool = Self {
            shared: Arc::clone(&shared),
            thread,
        };
        let first = pollster::block_on(pool.thread.run(async move { shared.open().await }));
        let first = first.map_err(|failure| pool.failure(failure))?;
        pool.shared.state().idle.push(first);
        pool.thread.spawn(sweep(Arc::clone(&pool.shared)));
        Ok(pool)
    }

    pub(crate) async fn query(&self, request: Request) -> Result<Vec<Row>, StoreError> {
        self.try_query(request)
            .await
            .map_err(|failure| self.failure(failure))
    }

    /// Does what `query` does, for a caller that tells one failure from another.
    pub(crate) async fn try_query(&self, request: Request) -> Result<Vec<Row>, Failure> {
        self.thread
            .run(Arc::clone(&self.shared).query(request))
            .await
    }

    pub(crate) fn column<'a, T: FromSql<'a>>(
        &self,
        row: &'a Row,
        name: &str,
    ) -> Result<T, StoreError> {
        row.try_get(name).map_err(|error| self.failure(error))
    }

    pub(crate) fn failure(&self, cause: impl Into<Box<dyn Error + Send + Sync>>) -> StoreError {
        StoreError::backend(self.name(), cause)
    }

    pub(crate) fn name(&self) -> &str {
        &self.shared.hosts.settings.name
    }
}

/// How one try at a statement ended.
enum Try {
    Finished(Result<Vec<Row>, Failure>),
    /// The server takes no more connections, but it still serves those that it has.
    WaitForAnother,
}

impl Shared {
    async fn query(self: Arc<Self>, request: Request) -> Result<Vec<Row>, Failure> {
        let request = Arc::new(request);
        let deadline = Instant::now() + self.hosts.settings.timeout;
        let mut met_a_standby = false;
        let tries = async {
            loop {
                let permit = Arc::clone(&self.permits).acquire_owned().await;
                let permit = permit.map_err(|closed| Failure::Other(closed.to_string()))?;
                // The try is a task of its own, so that it sees to its connection after a timeout here.
                let task = tokio::spawn(Arc::clone(&self).try_once(
                    Arc::clone(&request),
                    deadline,
                    permit,
                ));
                match task
                    .await
                    .map_err(|stopped| Failure::Other(stopped.to_string()))?
                {
                    Try::WaitForAnother => {}
                    Try::Finished(Err(failure)) if lost_a_race(&failure) => {}
                    // After a failover, a new connection may lead to the new primary.
                    Try::Finished(Err(failure)) if is_read_only(&failure) && !met_a_standby => {
                        met_a_standby = true;
                    }
                    Try::Finished(result) => return result,
                }
            }
        };
        within(self.hosts.settings.timeout, tries).await
    }

    async fn try_once(
        self: Arc<Self>,
        request: Arc<Request>,
        deadline: Instant,
        permit: OwnedSemaphorePermit,
    ) -> Try {
        let settings = &self.hosts.settings;
        let mut connection = match self.take().await {
            Ok(connection) => connection,
            Err(failure) if !self.has_connections() => return Try::Finished(Err(failure)),
            Err(_) => {
                tokio::spawn(async move {
                    sleep(REFUSAL_PAUSE).await;
                    drop(permit);
                });
                return Try::WaitForAnother;
            }
        };
        if Instant::now() >= deadline {
            // No one waits for the statement any more, and a lease that it took would only be in the way.
            let mut state = self.state();
            state.busy -= 1;
            state.idle.push(connection);
            return Try::Finished(Err(Failure::Timeout(settings.timeout)));
        }
        let result = within(
            settings.timeout,
            connection.query(&request, &settings.table),
        )
        .await;
        let mut state = self.state();
        state.busy -= 1;
        match &result {
            Err(failure) if !lost_a_race(failure) => {
                let timed_out = matches!(failure, Failure::Timeout(_));
                if timed_out || is_read_only(failure) {
                    // The idle connections lead to the same server, and each would fail a turn.
                    for other in std::mem::take(&mut state.idle) {
                        state.abandoned.extend(other.backend.clone());
                        tokio::spawn(other.close());
                    }
                }
                tokio::spawn(Arc::clone(&self).retire(connection, timed_out, permit));
            }
            _ => state.idle.push(connection),
        }
        Try::Finished(result)
    }

    /// Closes a connection that failed. Its permit is held meanwhile, so backends cannot pile up.
    async fn retire(
        self: Arc<Self>,
        connection: Connection,
        timed_out: bool,
        _permit: OwnedSemaphorePermit,
    ) {
        if timed_out {
            connection.cancel(&self.hosts.settings).await;
        }
        let backend = connection.backend.clone();
        connection.close().await;
        self.state().abandoned.extend(backend);
    }

    /// Takes an idle connection or opens one, and counts it as busy.
    async fn take(&self) -> Result<Connection, Failure> {
        let idle = self.state().idle.pop();
        let connection = match idle {
            Some(connection) => connection,
            None => self.open().await?,
        };
        self.state().busy += 1;
        Ok(connection)
    }

    async fn open(&self) -> Result<Connection, Failure> {
        let settings = &self.hosts.settings;
        let link = self.hosts.connect().await?;
        let set_up = async {
            let connection = Connection::set_up(link, settings).await?;
            self.terminate_abandoned(&connection).await?;
            Ok::<_, Failure>(connection)
        };
        within(settings.timeout, set_up).await
    }

    /// Ends the backends that were left behind, as happens when the network loses a connection.
    async fn terminate_abandoned(&self, connection: &Connection) -> Result<(), Failure> {
        let abandoned = self.state().abandoned.clone();
        if abandoned.is_empty() {
            return Ok(());
        }
        // A role that may not end backends leaves them to the server's keepalives.
        let remaining = connection.terminate(&abandoned).await.unwrap_or_default();
        let is_gone =
            |backend: &String| abandoned.contains(backend) && !remaining.contains(backend);
        self.state().abandoned.retain(|backend| !is_gone(backend));
        match remaining.len() {
            stuck if stuck >= MAX_STUCK_POOLS * self.hosts.settings.pool_size => {
                Err(Failure::Other(format!(
                    "{stuck} of its backends are stuck and do not exit; check the server's disk"
                )))
            }
            _ => Ok(()),
        }
    }

    fn has_connections(&self) -> bool {
        let state = self.state();
        state.busy + state.idle.len() > 0
    }

    /// The state, without the idle connections that the server has closed.
    fn state(&self) -> MutexGuard<'_, State> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        state.idle.retain(|connection| !connection.is_closed());
        state
    }
}

/// Such a statement was rolled back. Behind a pooler, the database's own isolation level applies.
fn lost_a_race(failure: &Failure) -> bool {
    failure.is(&SqlState::T_R_SERIALIZATION_FAILURE) || failure.is(&SqlState::T_R_DEADLOCK_DETECTED)
}

fn is_read_only(failure: &Failure) -> bool {
    failure.is(&SqlState::READ_ONLY_SQL_TRANSACTION)
}

/// Removes expired rows for as long as the store is open. Several servers share the work.
async fn sweep(shared: Arc<Shared>) {
    let mut was_failing = false;
    loop {
        sleep(SWEEP_PAUSE).await;
        let result = loop {
            match Arc::clone(&shared).query(Request::new(Sql::Sweep)).await {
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

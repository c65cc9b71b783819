use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use pollster::block_on;
use tokio_postgres::Row;
use vise_store::StoreError;

use crate::failure::{Failure, within};
use crate::hosts::{Hosts, Link};
use crate::io_thread::IoThread;
use crate::settings::Settings;

/// Reads another program's tables, from one snapshot, with the store's settings and TLS.
///
/// It creates nothing and cannot write, so a standby will do.
///
/// ```
/// # let postgres = vise_testkit::Postgres::new()?;
/// # let url = postgres.url();
/// let reader = vise_persist_postgres::Reader::connect(&url)?;
/// assert_eq!(reader.query("SELECT 'key'::bytea, NULL::bytea")?, [[Some(b"key".to_vec()), None]]);
/// assert!(reader.query("CREATE TABLE notes ()").is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Reader {
    name: String,
    timeout: Duration,
    link: Arc<Link>,
    thread: IoThread,
}

impl Reader {
    /// Connects as [`PostgresStore::connect`](crate::PostgresStore::connect) does, and starts a
    /// read-only transaction. It blocks until the server has answered.
    pub fn connect(url: &str) -> Result<Self, StoreError> {
        let settings = Settings::from_url(url)?;
        let (name, timeout) = (settings.name.clone(), settings.timeout);
        let failure = |cause: Failure| StoreError::backend(&name, cause);
        let thread = IoThread::start().map_err(failure)?;
        let open = async move {
            let link = Hosts::new(settings).connect().await?;
            let begin = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";
            within(timeout, link.client.batch_execute(begin)).await?;
            Ok(Arc::new(link))
        };
        let link = block_on(thread.run(open)).map_err(failure)?;
        Ok(Self {
            name,
            timeout,
            link,
            thread,
        })
    }

    /// The server's name for messages, such as `PostgreSQL at db.example.com:5432`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Runs one statement whose columns are all `bytea`, and gives its rows. It blocks for at most
    /// `timeout_ms`. After an error, the reader is of no more use.
    pub fn query(&self, sql: &str) -> Result<Vec<Vec<Option<Vec<u8>>>>, StoreError> {
        let (link, sql, timeout) = (Arc::clone(&self.link), sql.to_owned(), self.timeout);
        let query = async move {
            let rows = within(timeout, link.client.query_typed(&sql, &[])).await?;
            let columns = |row: &Row| {
                (0..row.len())
                    .map(|index| Ok(row.try_get(index)?))
                    .collect()
            };
            rows.iter().map(columns).collect()
        };
        block_on(self.thread.run(query)).map_err(|cause| StoreError::backend(&self.name, cause))
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Reader({})", self.name)
    }
}

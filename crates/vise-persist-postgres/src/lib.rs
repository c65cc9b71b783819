#![doc = include_str!("../README.md")]

mod connection;
mod failure;
mod files;
mod hosts;
mod io_thread;
mod options;
mod pool;
mod reader;
mod request;
mod results;
mod settings;
mod sql;
mod tables;
mod tls;

use std::fmt;
use std::ops::{ControlFlow, RangeInclusive};
use std::time::Duration;

use pollster::block_on;
use tokio_postgres::Row;
use tokio_postgres::types::FromSql;
use vise_store::{
    Acquired, BatchOptions, BatchOutcome, CountBatch, Form, Lease, LeaseStore, Revision,
    ScreenCounts, Store, StoreError, StoreFuture, Stored, Submission, check_id, check_record,
    clamp_millis, split_batch,
};

pub use reader::Reader;

use pool::Pool;
use request::{Parameter, Request};
use settings::Settings;
use sql::Sql;

/// A session store in a PostgreSQL database.
pub struct PostgresStore {
    pool: Pool,
}

impl PostgresStore {
    /// Connects to `postgres://[USER[:PASSWORD]@]HOST[:PORT][/DATABASE]`, and creates the tables if
    /// they are missing. It blocks until the server has answered.
    ///
    /// | Option | Meaning |
    /// |---|---|
    /// | `sslmode=MODE` | `disable`, `prefer` (the default), `require`, `verify-ca` or `verify-full`. The last three verify the server. |
    /// | `sslrootcert=FILE` | The authorities to trust, in place of `SSL_CERT_FILE` or the system's. |
    /// | `table=NAME` | The table; `vise_sessions` by default. |
    /// | `pool_size=N` | The most connections; 8 by default. |
    /// | `timeout_ms=N` | The limit on each operation; 3000 by default. |
    /// | `pgbouncer=true` | A pooler stands before the server, in case the store does not notice. |
    ///
    /// The other options are libpq's. As for `psql`, what the URL leaves out comes from a service
    /// file, from `PGHOST`, `PGPASSWORD` and their like, and from `~/.pgpass`.
    pub fn connect(url: &str) -> Result<Self, StoreError> {
        Pool::connect(Settings::from_url(url)?).map(|pool| Self { pool })
    }

    /// Whether there is a row, and the named column is true in it.
    fn is(&self, name: &str, rows: &[Row]) -> Result<bool, StoreError> {
        rows.first()
            .map_or(Ok(false), |row| self.pool.column(row, name))
    }

    fn stored(&self, row: &Row) -> Result<Option<Stored>, StoreError> {
        let revision = Revision(self.pool.column::<i64>(row, "revision")?.cast_unsigned());
        let record: Option<Vec<u8>> = self.pool.column(row, "record")?;
        Ok(record.map(|record| Stored::new(revision, record)))
    }

    fn remove(&self, sql: Sql, id: &str) -> Result<bool, StoreError> {
        let rows = block_on(self.pool.query(on_session(sql, id)?))?;
        if self.is("leased", &rows)? {
            return Err(StoreError::Busy);
        }
        self.is("live", &rows)
    }

    /// Reads a page at a time, each starting after the last `position` of the one before.
    fn walk<P>(
        &self,
        sql: Sql,
        mut position: P,
        visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>,
    ) -> Result<(), StoreError>
    where
        P: Parameter + for<'a> FromSql<'a>,
    {
        loop {
            let rows = block_on(self.pool.query(Request::new(sql).with(position)))?;
            for row in &rows {
                let id = String::from_utf8_lossy(self.pool.column(row, "id")?);
                if visit(&id, self.pool.column(row, "record")?).is_break() {
                    return Ok(());
                }
            }
            match rows.last() {
                Some(last) => position = self.pool.column(last, "position")?,
                None => return Ok(()),
            }
        }
    }
}

impl fmt::Debug for PostgresStore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PostgresStore({})", self.pool.name())
    }
}

impl Store for PostgresStore {
    fn load(&self, id: &str) -> Result<Option<Stored>, StoreError> {
        let rows = block_on(self.pool.query(on_session(Sql::Load, id)?))?;
        rows.first().map_or(Ok(None), |row| self.stored(row))
    }

    fn save(
        &self,
        id: &str,
        expected: Option<Revision>,
        record: Vec<u8>,
    ) -> Result<Revision, StoreError> {
        let revision = Revision::random();
        let request = match expected {
            Some(old) => writing(Sql::Replace, id, revision, record)?.with(old.0.cast_signed()),
            None => writing(Sql::Create, id, revision, record)?,
        };
        let rows = block_on(self.pool.query(request))?;
        match (self.is("written", &rows)?, self.is("leased", &rows)?) {
            (true, _) => Ok(revision),
            (false, true) => Err(StoreError::Busy),
            (false, false) => Err(StoreError::Conflict),
        }
    }

    fn delete(&self, id: &str) -> Result<bool, StoreError> {
        self.remove(Sql::Delete, id)
    }

    fn scan(
        &self,
        visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        self.walk(Sql::Scan, Vec::<u8>::new(), visit)
    }

    fn set_aside(&self, id: &str) -> Result<bool, StoreError> {
        self.remove(Sql::SetAside, id)
    }

    fn scan_aside(
        &self,
        visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        self.walk(Sql::ScanAside, 0_i64, visit)
    }

    fn save_batch(
        &self,
        records: Vec<(String, Vec<u8>)>,
        options: BatchOptions,
    ) -> Result<Vec<BatchOutcome>, StoreError> {
        let mut outcomes = Vec::with_capacity(records.len());
        for part in split_batch(&records)? {
            let (ids, records): (Vec<Vec<u8>>, Vec<Vec<u8>>) = part
                .iter()
                .map(|(id, record)| (id.as_bytes().to_vec(), record.clone()))
                .unzip();
            let request = (Request::new(Sql::Import).with(ids))
                .with(Revision::random().0.cast_signed())
                .with(records)
                .with(options.retention.map(millis))
                .with(options.overwrite);
            for row in block_on(self.pool.query(request))? {
                outcomes.push(if self.pool.column(&row, "written")? {
                    BatchOutcome::Written
                } else if self.pool.column(&row, "kept")? {
                    BatchOutcome::Kept
                } else {
                    BatchOutcome::Busy
                });
            }
        }
        Ok(outcomes)
    }

    fn add_submissions(&self, submissions: &[Submission]) -> Result<u64, StoreError> {
        block_on(results::add(&self.pool, submissions))
    }

    fn forms(&self) -> Result<Vec<Form>, StoreError> {
        results::forms(&self.pool)
    }

    fn scan_submissions(
        &self,
        form: &str,
        since_ms: u64,
        visit: &mut dyn FnMut(&Submission) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        results::walk(&self.pool, Sql::SubmissionsAfter, form, since_ms, |one| {
            visit(&one)
        })
    }

    fn latest_submissions(&self, form: &str, limit: usize) -> Result<Vec<Submission>, StoreError> {
        results::latest(&self.pool, form, limit)
    }

    fn erase_submissions(&self, subscriber: &str) -> Result<u64, StoreError> {
        results::erase(&self.pool, subscriber)
    }

    fn expire_submissions(&self, before_ms: u64) -> Result<u64, StoreError> {
        results::expire(&self.pool, before_ms)
    }

    fn add_counts(&self, batch: &CountBatch) -> Result<(), StoreError> {
        results::add_counts(&self.pool, batch)
    }

    fn counts(&self, days: RangeInclusive<u32>) -> Result<Vec<ScreenCounts>, StoreError> {
        results::counts(&self.pool, &days)
    }
}

impl LeaseStore for PostgresStore {
    fn acquire<'a>(&'a self, id: &'a str, ttl: Duration) -> StoreFuture<'a, Acquired> {
        Box::pin(async move {
            let token = Lease::random_token();
            let request = on_session(Sql::Acquire, id)?.with(token.cast_signed());
            match self.pool.query(request.with(millis(ttl))).await?.first() {
                Some(row) => Ok(Acquired::granted(id, token, self.stored(row)?)),
                None => Ok(Acquired::Busy),
            }
        })
    }

    fn commit<'a>(
        &'a self,
        lease: &'a Lease,
        record: Vec<u8>,
        retention: Option<Duration>,
    ) -> StoreFuture<'a, Revision> {
        Box::pin(async move {
            let revision = Revision::random();
            let request = writing(Sql::Commit, lease.id(), revision, record)?
                .with(lease.revision().map(|read| read.0.cast_signed()))
                .with(lease.token().cast_signed())
                .with(retention.map(millis));
            let rows = self.pool.query(request).await?;
            match (self.is("written", &rows)?, self.is("replaced", &rows)?) {
                (true, _) => Ok(revision),
                (false, true) => Err(StoreError::Conflict),
                (false, false) => Err(StoreError::LeaseLost),
            }
        })
    }

    fn release<'a>(&'a self, lease: &'a Lease) -> StoreFuture<'a, ()> {
        Box::pin(async move {
            let request = on_session(Sql::Release, lease.id())?.with(lease.token().cast_signed());
            self.pool.query(request).await.map(drop)
        })
    }

    fn ping(&self) -> StoreFuture<'_, ()> {
        Box::pin(async { self.pool.query(Request::new(Sql::Probe)).await.map(drop) })
    }

    fn submit<'a>(&'a self, submission: &'a Submission) -> StoreFuture<'a, bool> {
        Box::pin(async {
            Ok(results::add(&self.pool, std::slice::from_ref(submission)).await? == 1)
        })
    }
}

fn on_session(sql: Sql, id: &str) -> Result<Request, StoreError> {
    check_id(id)?;
    Ok(Request::new(sql).with(id.as_bytes().to_vec()))
}

fn writing(sql: Sql, id: &str, revision: Revision, record: Vec<u8>) -> Result<Request, StoreError> {
    check_record(&record)?;
    Ok(on_session(sql, id)?
        .with(revision.0.cast_signed())
        .with(record))
}

fn millis(duration: Duration) -> i64 {
    clamp_millis(duration).cast_signed()
}

#![doc = include_str!("../README.md")]

mod connection;
mod pool;
mod settings;
mod sql;
mod tls;

use std::fmt;
use std::ops::ControlFlow;
use std::time::Duration;

use pollster::block_on;
use tokio_postgres::Row;
use tokio_postgres::types::FromSql;
use vise_store::{
    Acquired, BatchOptions, BatchOutcome, Lease, LeaseStore, Revision, Store, StoreError,
    StoreFuture, Stored, check_id, check_record, clamp_millis, split_batch,
};

use connection::Request;
use pool::Pool;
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
    ///
    /// Other options go to tokio-postgres. `PGHOST`, `PGPORT`, `PGDATABASE`, `PGUSER`,
    /// `PGPASSWORD`, `PGSSLMODE` and `PGSSLROOTCERT` give what the URL leaves out.
    pub fn connect(url: &str) -> Result<Self, StoreError> {
        let settings = Settings::parse(url, &|name| std::env::var(name).ok())?;
        Pool::connect(settings).map(|pool| Self { pool })
    }

    fn column<'a, T: FromSql<'a>>(&self, row: &'a Row, name: &str) -> Result<T, StoreError> {
        row.try_get(name).map_err(|error| self.pool.failure(error))
    }

    /// Whether there is a row, and the named column is true in it.
    fn is(&self, name: &str, rows: &[Row]) -> Result<bool, StoreError> {
        rows.first().map_or(Ok(false), |row| self.column(row, name))
    }

    fn stored(&self, row: &Row) -> Result<Option<Stored>, StoreError> {
        let revision = Revision(self.column::<i64>(row, "revision")?.cast_unsigned());
        let record: Option<Vec<u8>> = self.column(row, "record")?;
        Ok(record.map(|record| Stored::new(revision, record)))
    }

    fn remove(&self, sql: Sql, id: &str) -> Result<bool, StoreError> {
        let rows = block_on(self.pool.query(about(sql, id)?))?;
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
        P: connection::Parameter + for<'a> FromSql<'a>,
    {
        loop {
            let rows = block_on(self.pool.query(Request::new(sql).with(position)))?;
            for row in &rows {
                let id = String::from_utf8_lossy(self.column(row, "id")?);
                if visit(&id, self.column(row, "record")?).is_break() {
                    return Ok(());
                }
            }
            match rows.last() {
                Some(last) => position = self.column(last, "position")?,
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
        let rows = block_on(self.pool.query(about(Sql::Load, id)?))?;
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
                outcomes.push(if self.column(&row, "written")? {
                    BatchOutcome::Written
                } else if self.column(&row, "kept")? {
                    BatchOutcome::Kept
                } else {
                    BatchOutcome::Busy
                });
            }
        }
        Ok(outcomes)
    }
}

impl LeaseStore for PostgresStore {
    fn acquire<'a>(&'a self, id: &'a str, ttl: Duration) -> StoreFuture<'a, Acquired> {
        Box::pin(async move {
            let token = Lease::random_token();
            let request = about(Sql::Acquire, id)?.with(token.cast_signed());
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
            let request = about(Sql::Release, lease.id())?.with(lease.token().cast_signed());
            self.pool.query(request).await.map(drop)
        })
    }

    fn ping(&self) -> StoreFuture<'_, ()> {
        Box::pin(async {
            let rows = self.pool.query(Request::new(Sql::Ping)).await?;
            if self.is("read_only", &rows)? {
                return Err(self.pool.failure("it is read-only"));
            }
            Ok(())
        })
    }
}

fn about(sql: Sql, id: &str) -> Result<Request, StoreError> {
    check_id(id)?;
    Ok(Request::new(sql).with(id.as_bytes().to_vec()))
}

fn writing(sql: Sql, id: &str, revision: Revision, record: Vec<u8>) -> Result<Request, StoreError> {
    check_record(&record)?;
    Ok(about(sql, id)?.with(revision.0.cast_signed()).with(record))
}

fn millis(duration: Duration) -> i64 {
    clamp_millis(duration).cast_signed()
}

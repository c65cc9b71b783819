use std::error::Error;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use tokio::task::JoinHandle;
use tokio_postgres::types::ToSql;
use tokio_postgres::{Client, Row, Statement};

use crate::settings::Settings;
use crate::sql::{self, LAYOUT, Sql};

/// One connection, on which any number of statements are pipelined.
pub(crate) struct Connection {
    client: Client,
    table: String,
    prepared: [OnceLock<Statement>; Sql::COUNT],
    driver: JoinHandle<()>,
}

/// A statement and its parameters.
pub(crate) struct Request {
    sql: Sql,
    parameters: Vec<Box<dyn ToSql + Send + Sync>>,
}

pub(crate) trait Parameter: ToSql + Send + Sync + 'static {}

impl<T: ToSql + Send + Sync + 'static> Parameter for T {}

impl Request {
    pub(crate) fn new(sql: Sql) -> Self {
        let parameters = Vec::new();
        Self { sql, parameters }
    }

    pub(crate) fn with(mut self, parameter: impl Parameter) -> Self {
        self.parameters.push(Box::new(parameter));
        self
    }
}

/// Why an operation failed.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error("{0}")]
    Driver(Arc<str>),
    #[error("no answer within {0:?}")]
    Timeout(Duration),
    #[error(
        "the table `{table}` is marked {found:?}, not {LAYOUT:?}; use a newer vise, or name another with `table=`"
    )]
    Layout { table: String, found: String },
}

impl From<tokio_postgres::Error> for Failure {
    fn from(error: tokio_postgres::Error) -> Self {
        // A server's error leaves out its DETAIL, which can quote a whole row.
        let message = match (error.as_db_error(), error.source()) {
            (Some(server), _) => format!("{} ({})", server.message(), server.code().code()),
            (None, Some(cause)) => format!("{error}: {cause}"),
            (None, None) => error.to_string(),
        };
        Self::Driver(message.into())
    }
}

impl Connection {
    pub(crate) async fn open(settings: &Settings) -> Result<Self, Failure> {
        let (client, socket) = settings.config.connect(settings.tls.clone()).await?;
        let connection = Self {
            client,
            table: settings.table.clone(),
            prepared: Default::default(),
            // Its error reaches each statement that was under way.
            driver: tokio::spawn(async { drop(socket.await) }),
        };
        // The statements rely on this isolation level, and none should outlive its caller.
        let session = format!(
            "SET default_transaction_isolation = 'read committed'; SET statement_timeout = {}",
            settings.timeout.as_millis()
        );
        connection.client.batch_execute(&session).await?;
        connection.ensure_tables().await?;
        Ok(connection)
    }

    /// Looks before it creates, so that a role with no right to create tables can use them.
    async fn ensure_tables(&self) -> Result<(), Failure> {
        let table = &self.table;
        let found = self
            .client
            .query_typed(&sql::find_table(table), &[])
            .await?;
        let Some(row) = found.first() else {
            return Ok(self
                .client
                .batch_execute(&sql::create_tables(table))
                .await?);
        };
        match row.try_get::<_, Option<String>>(0)? {
            // A dump can be restored without its comments.
            Some(found) if found != LAYOUT => {
                let table = table.clone();
                Err(Failure::Layout { table, found })
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.client.is_closed()
    }

    pub(crate) async fn query(&self, request: &Request) -> Result<Vec<Row>, Failure> {
        let prepared = &self.prepared[request.sql as usize];
        let statement = match prepared.get() {
            Some(statement) => statement,
            None => {
                let statement = self.client.prepare(&request.sql.text(&self.table)).await?;
                prepared.get_or_init(|| statement)
            }
        };
        let parameters: Vec<_> = request.parameters.iter().map(|p| &**p as _).collect();
        Ok(self.client.query(statement, &parameters).await?)
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        // Left alone, it would wait for ever on a server that has gone silent.
        self.driver.abort();
    }
}

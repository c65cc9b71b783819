use std::collections::HashMap;
use std::time::Duration;

use tokio::time::{sleep, timeout};
use tokio_postgres::types::{ToSql, Type};
use tokio_postgres::{Row, Statement};

use crate::failure::Failure;
use crate::hosts::Link;
use crate::request::Request;
use crate::settings::Settings;
use crate::sql::Sql;
use crate::tables;

/// How long a cancelled statement may take to end before its connection counts as silent.
const CANCEL_GRACE: Duration = Duration::from_secs(2);
/// A cancellation that arrives before its statement does nothing, so it is sent again this often.
const CANCEL_PAUSE: Duration = Duration::from_millis(500);
/// How long a backend is given to exit before another may take its place.
const EXIT_PAUSE: Duration = Duration::from_millis(100);

/// Names a backend in `pg_stat_activity`. A pid alone could be another's by now.
const BACKEND: &str = "pid || ' ' || extract(epoch FROM backend_start)";

/// One of the store's connections. It runs one statement at a time.
pub(crate) struct Connection {
    link: Link,
    /// Whether one backend serves this connection throughout, which a pooler does not promise.
    is_direct: bool,
    /// That backend's name, if it is known.
    pub(crate) backend: Option<String>,
    prepared: HashMap<Sql, Statement>,
}

impl Connection {
    pub(crate) async fn set_up(link: Link, settings: &Settings) -> Result<Self, Failure> {
        // A pooler logs in for itself and passes the application's name on with SET, so the
        // backend does not have it from the client's first message.
        let query = format!(
            "SELECT (SELECT {BACKEND} FROM pg_stat_activity WHERE pid = pg_backend_pid())
            FROM pg_settings WHERE name = 'application_name' AND source = 'client' AND setting = $1"
        );
        let application = settings.config.get_application_name();
        let direct = link
            .client
            .query_typed_opt(&query, &[(&application, Type::TEXT)])
            .await;
        // A role that may not read these views is served as if through a pooler.
        let direct = direct.ok().flatten().filter(|_| !settings.has_pooler);
        if direct.is_some() {
            let session = format!(
                "SET default_transaction_isolation = 'read committed'; SET statement_timeout = {}",
                settings.timeout.as_millis()
            );
            link.client.batch_execute(&session).await?;
        }
        tables::ensure(&link.client, &settings.table).await?;
        Ok(Self {
            link,
            is_direct: direct.is_some(),
            backend: direct.and_then(|row| row.try_get(0).ok()),
            prepared: HashMap::new(),
        })
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.link.client.is_closed()
    }

    pub(crate) async fn query(
        &mut self,
        request: &Request,
        table: &str,
    ) -> Result<Vec<Row>, Failure> {
        let client = &self.link.client;
        let values = request
            .parameters
            .iter()
            .map(|(value, _)| &**value as &(dyn ToSql + Sync));
        let types = request.parameters.iter().map(|(_, kind)| kind.clone());
        if !self.is_direct {
            let parameters: Vec<_> = values.zip(types).collect();
            return Ok(client
                .query_typed(&request.sql.text(table), &parameters)
                .await?);
        }
        let statement = match self.prepared.get(&request.sql) {
            Some(statement) => statement.clone(),
            None => {
                let types: Vec<_> = types.collect();
                let statement = client
                    .prepare_typed(&request.sql.text(table), &types)
                    .await?;
                self.prepared.insert(request.sql, statement.clone());
                statement
            }
        };
        Ok(client
            .query(&statement, &values.collect::<Vec<_>>())
            .await?)
    }

    /// Tells these backends to exit, and gives the names of those that were still there.
    pub(crate) async fn terminate(&self, backends: &[String]) -> Result<Vec<String>, Failure> {
        let query = format!(
            "SELECT {BACKEND}, pg_terminate_backend(pid) FROM pg_stat_activity WHERE {BACKEND} = ANY ($1)"
        );
        let rows = self
            .link
            .client
            .query_typed(&query, &[(&backends, Type::TEXT_ARRAY)])
            .await?;
        rows.iter().map(|row| Ok(row.try_get(0)?)).collect()
    }

    /// Cancels the statement under way, and waits a little for it to end.
    ///
    /// Neither `statement_timeout` nor closing the socket ends a commit that waits for a standby.
    pub(crate) async fn cancel(&self, settings: &Settings) {
        let client = &self.link.client;
        let keep_cancelling = async {
            loop {
                let _ = client
                    .cancel_token()
                    .cancel_query(settings.tls.clone())
                    .await;
                sleep(CANCEL_PAUSE).await;
            }
        };
        // The server answers in order, so this returns once the statement has ended.
        let ended = client.check_connection();
        let either = futures_util::future::select(Box::pin(ended), Box::pin(keep_cancelling));
        let _ = timeout(CANCEL_GRACE, either).await;
    }

    /// Closes the connection, and gives its backend time to exit.
    pub(crate) async fn close(self) {
        drop(self.prepared);
        self.link.close(EXIT_PAUSE).await;
        sleep(EXIT_PAUSE).await;
    }
}

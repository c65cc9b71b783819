use std::collections::HashMap;

use redis::aio::MultiplexedConnection;
use redis::cluster::ClusterClient;
use redis::cluster_async::ClusterConnection;
use redis::{AsyncConnectionConfig, Cmd, ConnectionInfo, ErrorKind, RedisResult, Value, cmd};

use crate::scripts::Script;
use crate::settings::{self, Settings};

/// Enough to follow a moved slot or to reconnect, and few and quick so that an outage shows at once.
const CLUSTER_RETRIES: u32 = 4;
const CLUSTER_RETRY_WAIT_MS: (u64, u64) = (10, 50);

/// A connection that any number of requests share.
#[derive(Clone)]
pub(crate) enum Connection {
    Single(MultiplexedConnection),
    Cluster(ClusterConnection),
}

/// A call of a script.
pub(crate) struct Request {
    pub(crate) script: &'static Script,
    pub(crate) keys: Vec<Vec<u8>>,
    pub(crate) arguments: Vec<Vec<u8>>,
}

impl Request {
    pub(crate) fn with(mut self, argument: impl Into<Vec<u8>>) -> Self {
        self.arguments.push(argument.into());
        self
    }

    fn command(&self, name: &str, script: &str) -> Cmd {
        let mut command = cmd(name);
        command.arg(script).arg(self.keys.len());
        command.arg(&self.keys).arg(&self.arguments);
        command
    }
}

impl Connection {
    /// Connects to the first node that answers, and to its whole cluster if it is part of one.
    pub(crate) async fn open(settings: &Settings) -> RedisResult<Self> {
        let attempts = settings.nodes.iter();
        let attempts = attempts.map(|node| Box::pin(open_node(settings, node.clone())));
        let ((single, is_cluster), _) = futures_util::future::select_ok(attempts).await?;
        if is_cluster {
            open_cluster(settings).await.map(Self::Cluster)
        } else if settings.nodes.len() == 1 {
            Ok(Self::Single(single))
        } else {
            let why = "the URL has `node` options, and this server is not part of a cluster";
            Err((ErrorKind::InvalidClientConfig, why).into())
        }
    }

    pub(crate) async fn run(mut self, request: &Request) -> RedisResult<Value> {
        let script = request.script;
        match self.send(request.command("EVALSHA", &script.hash)).await {
            // The server has never seen the script, or has forgotten it. EVAL teaches it.
            Err(error) if error.code() == Some("NOSCRIPT") => {
                self.send(request.command("EVAL", &script.source)).await
            }
            result => result,
        }
    }

    /// In a cluster, the command goes where its keys are, and PING to every primary.
    pub(crate) async fn send(&mut self, command: Cmd) -> RedisResult<Value> {
        match self {
            Self::Single(connection) => command.query_async(connection).await,
            Self::Cluster(connection) => command.query_async(connection).await,
        }
    }
}

/// Connects to one server, and says whether it is part of a cluster.
pub(crate) async fn open_node(
    settings: &Settings,
    node: ConnectionInfo,
) -> RedisResult<(MultiplexedConnection, bool)> {
    let client = match settings.certificates.clone() {
        Some(certificates) => redis::Client::build_with_tls(node, certificates)?,
        None => redis::Client::open(node)?,
    };
    // The client has one limit for the whole of an operation.
    let config = AsyncConnectionConfig::new()
        .set_connection_timeout(None)
        .set_response_timeout(None);
    let connecting = client.get_multiplexed_async_connection_with_config(&config);
    let mut connection = connecting.await?;
    // Unlike INFO, HELLO is open to every user.
    let hello = cmd("HELLO").arg(2).query_async(&mut connection).await;
    let facts: HashMap<String, Value> = match hello {
        Err(error) if error.code() == Some("NOAUTH") => {
            let why = "it wants a password; set REDISCLI_AUTH";
            return Err((ErrorKind::AuthenticationFailed, why).into());
        }
        hello => hello?,
    };
    let is_cluster = facts.get("mode") == Some(&Value::BulkString(b"cluster".into()));
    Ok((connection, is_cluster))
}

async fn open_cluster(settings: &Settings) -> RedisResult<ClusterConnection> {
    let mut builder = ClusterClient::builder(settings.nodes.clone())
        .retries(CLUSTER_RETRIES)
        .min_retry_wait(CLUSTER_RETRY_WAIT_MS.0)
        .max_retry_wait(CLUSTER_RETRY_WAIT_MS.1)
        .connection_timeout(settings.timeout / 2)
        .response_timeout(settings.timeout)
        .tcp_settings(settings::tcp());
    if let Some(certificates) = settings.certificates.clone() {
        builder = builder.certs(certificates);
    }
    builder.build()?.get_async_connection().await
}

//! Connections to single servers.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, Shared};
use redis::aio::MultiplexedConnection;
use redis::{AsyncConnectionConfig, Cmd, ErrorKind, RedisResult, Value, cmd, pipe};

use crate::request::Request;
use crate::settings::{Address, Settings};

/// One connection to each server that is in use.
pub(crate) struct Nodes {
    pub(crate) settings: Arc<Settings>,
    open: Mutex<HashMap<Address, Arc<Node>>>,
}

/// A connection that any number of requests share. It opens when it is first used.
pub(crate) struct Node {
    address: Address,
    created: Instant,
    connection: Shared<BoxFuture<'static, RedisResult<Connection>>>,
}

#[derive(Clone)]
struct Connection {
    multiplexed: MultiplexedConnection,
    is_in_cluster: bool,
}

impl Nodes {
    pub(crate) fn new(settings: Settings) -> Self {
        Self {
            settings: Arc::new(settings),
            open: Mutex::default(),
        }
    }

    pub(crate) fn get(&self, address: &Address) -> Arc<Node> {
        let mut open = self.open();
        if let Some(node) = open.get(address) {
            return Arc::clone(node);
        }
        let node = self.unshared(address);
        open.insert(address.clone(), Arc::clone(&node));
        node
    }

    /// Gives a connection of the caller's own, which is never replaced.
    pub(crate) fn unshared(&self, address: &Address) -> Arc<Node> {
        Arc::new(Node {
            address: address.clone(),
            created: Instant::now(),
            connection: connect(Arc::clone(&self.settings), address.clone())
                .boxed()
                .shared(),
        })
    }

    /// Makes the next request open a new connection. Those under way finish on this one.
    pub(crate) fn discard(&self, node: &Arc<Node>) {
        let mut open = self.open();
        if open
            .get(&node.address)
            .is_some_and(|current| Arc::ptr_eq(current, node))
        {
            open.remove(&node.address);
        }
    }

    pub(crate) fn keep_only(&self, addresses: &[Address]) {
        self.open().retain(|address, _| addresses.contains(address));
    }

    fn open(&self) -> MutexGuard<'_, HashMap<Address, Arc<Node>>> {
        self.open.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Node {
    pub(crate) fn age(&self) -> Duration {
        self.created.elapsed()
    }

    pub(crate) fn is_connected(&self) -> bool {
        matches!(self.connection.peek(), Some(Ok(_)))
    }

    pub(crate) async fn is_in_cluster(&self) -> RedisResult<bool> {
        Ok(self.connection.clone().await?.is_in_cluster)
    }

    /// Runs a script. `asking` tells a node that the script's slot is on its way there.
    pub(crate) async fn run(&self, request: &Request, asking: bool) -> RedisResult<Value> {
        match self.send(request.by_hash(), asking).await {
            // The server has never seen the script, or has forgotten it. EVAL teaches it.
            Err(error) if error.code() == Some("NOSCRIPT") => {
                self.send(request.with_source(), asking).await
            }
            result => result,
        }
    }

    pub(crate) async fn send(&self, command: Cmd, asking: bool) -> RedisResult<Value> {
        let mut connection = self.connection.clone().await?.multiplexed;
        if !asking {
            return command.query_async(&mut connection).await;
        }
        // ASKING covers only the next command, so no other request may come between the two.
        let mut both = pipe();
        both.cmd("ASKING").add_command(command);
        let mut replies = connection.send_packed_commands(&both, 0, 2).await?;
        replies.pop().unwrap_or(Value::Nil).extract_error()
    }
}

async fn connect(settings: Arc<Settings>, address: Address) -> RedisResult<Connection> {
    let login = settings.login_at(&address);
    let client = match settings.certificates.clone() {
        Some(certificates) => redis::Client::build_with_tls(login, certificates)?,
        None => redis::Client::open(login)?,
    };
    // The caller has one limit for the whole of an operation.
    let config = AsyncConnectionConfig::new()
        .set_connection_timeout(None)
        .set_response_timeout(None);
    let connecting = client.get_multiplexed_async_connection_with_config(&config);
    let mut multiplexed = connecting.await?;
    // Unlike INFO, HELLO is open to every user.
    let hello = cmd("HELLO").arg(2).query_async(&mut multiplexed).await;
    let facts: HashMap<String, Value> = match hello {
        Err(error) if error.code() == Some("NOAUTH") => {
            let why = "it wants a password; set REDISCLI_AUTH";
            return Err((ErrorKind::AuthenticationFailed, why).into());
        }
        hello => hello?,
    };
    Ok(Connection {
        multiplexed,
        is_in_cluster: facts.get("mode") == Some(&Value::BulkString(b"cluster".into())),
    })
}

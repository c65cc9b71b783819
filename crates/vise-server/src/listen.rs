use std::convert::Infallible;
use std::io::{self, Write};
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::Semaphore;
use vise_gateway::Settings;

use crate::config::Config;
use crate::refusal::Refusal;
use crate::routes;
use crate::server::Server;

/// The most bytes in a request's line and headers.
const MAX_HEAD_BYTES: usize = 32 * 1024;

/// How many connections may wait to be accepted. The system may allow fewer.
const BACKLOG: u32 = 4096;

/// The pause after a failed `accept`, which usually means that the process is out of files.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

const TOO_MANY_CONNECTIONS: &[u8] =
    b"HTTP/1.1 503 Service Unavailable\r\nconnection: close\r\nretry-after: 1\r\ncontent-length: 0\r\n\r\n";

/// A server that is bound to an address, and not yet answering.
#[derive(Debug)]
pub struct Listener {
    server: Server,
    socket: TcpListener,
    address: SocketAddr,
}

/// Why a server does not listen.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ListenError {
    /// The address is beyond loopback, and nothing guards it.
    #[error(
        "whoever reaches {0} could claim any subscriber's number, since gateways do not sign requests"
    )]
    Unguarded(SocketAddr),
    /// The system refused the address.
    #[error("cannot listen on {0}: {1}")]
    Bind(SocketAddr, io::Error),
}

impl Server {
    /// Binds an address, and raises the process's soft limit on open files to what the settings need.
    ///
    /// Beyond loopback it takes a token, an allow-list or [`Config::insecure`].
    pub async fn listen(&self, address: SocketAddr) -> Result<Listener, ListenError> {
        let config = &self.0.config;
        let has_list =
            !config.allow.is_empty() && !config.allow.iter().any(|range| range.is_everyone());
        if !(config.token.is_some()
            || has_list
            || config.insecure
            || address.ip().to_canonical().is_loopback())
        {
            return Err(ListenError::Unguarded(address));
        }
        raise_file_limit(config);
        let (socket, address) = bind(address).map_err(|error| ListenError::Bind(address, error))?;
        Ok(Listener {
            server: self.clone(),
            socket,
            address,
        })
    }
}

impl Listener {
    /// The address, with the port that the system chose if port 0 was asked for.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Answers requests until `stop` is ready, then finishes the turns in flight.
    pub async fn serve(self, stop: impl Future<Output = ()>) {
        let Self { server, socket, .. } = self;
        let config = &server.0.config;
        server.service().start_upkeep();
        let protocol = protocol(config);
        let room = Arc::new(Semaphore::new(config.max_connections));
        let connections = GracefulShutdown::new();
        let mut stop = pin!(stop);
        #[cfg(feature = "smpp")]
        let links = server.0.links.start();
        loop {
            let (stream, peer) = tokio::select! {
                accepted = accept(&socket) => accepted,
                () = &mut stop => break,
            };
            let Ok(place) = Arc::clone(&room).try_acquire_owned() else {
                server.0.refused(
                    Refusal::Connections,
                    Refusal::Connections.message(),
                    Some(peer.ip()),
                );
                turn_away(stream);
                continue;
            };
            let _ = stream.set_nodelay(true);
            let shared = Arc::clone(&server.0);
            let service = service_fn(move |request| {
                routes::respond(Arc::clone(&shared), request, Some(peer.ip()))
                    .map(Ok::<_, Infallible>)
            });
            let connection =
                connections.watch(protocol.serve_connection(TokioIo::new(stream), service));
            tokio::spawn(connection.map(move |_| drop(place)));
        }
        drop(socket);
        #[cfg(feature = "smpp")]
        let links_stopped = links.stop();
        // A client that never reads its reply must not hold the process.
        let _ = tokio::time::timeout(
            config.deadline + 2 * Settings::STORE_GRACE,
            connections.shutdown(),
        )
        .await;
        #[cfg(feature = "smpp")]
        links_stopped.await;
        server.drain().await;
    }
}

/// A listening socket, and its address with the port that the system chose.
pub(crate) fn bind(address: SocketAddr) -> io::Result<(TcpListener, SocketAddr)> {
    let socket = if address.is_ipv4() {
        TcpSocket::new_v4()
    } else {
        TcpSocket::new_v6()
    }?;
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    let address = socket.local_addr()?;
    Ok((socket.listen(BACKLOG)?, address))
}

pub(crate) fn protocol(config: &Config) -> http1::Builder {
    let mut protocol = http1::Builder::new();
    protocol
        .timer(TokioTimer::new())
        .header_read_timeout(config.read_timeout);
    protocol
        .max_buf_size(MAX_HEAD_BYTES)
        .half_close(true)
        .writev(false);
    protocol
}

pub(crate) fn turn_away(stream: TcpStream) {
    let _ = stream
        .into_std()
        .and_then(|mut stream| stream.write(TOO_MANY_CONNECTIONS));
}

pub(crate) async fn accept(socket: &TcpListener) -> (TcpStream, SocketAddr) {
    loop {
        match socket.accept().await {
            Ok(accepted) => return accepted,
            Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => {}
            Err(error) => {
                tracing::error!("a connection cannot be accepted: {error}");
                tokio::time::sleep(ACCEPT_PAUSE).await;
            }
        }
    }
}

#[cfg(unix)]
fn raise_file_limit(config: &Config) {
    use rustix::process::{Resource, getrlimit, setrlimit};

    /// For the store, the log and the runtime.
    const SPARE_FILES: usize = 256;

    // Each turn may hold a connection to a back end.
    let wanted = (config.max_connections + config.max_turns + SPARE_FILES) as u64;
    let mut limit = getrlimit(Resource::Nofile);
    if limit.current.is_none_or(|current| current >= wanted) {
        return;
    }
    limit.current = Some(limit.maximum.map_or(wanted, |maximum| maximum.min(wanted)));
    if setrlimit(Resource::Nofile, limit).is_err() || limit.current < Some(wanted) {
        tracing::warn!(
            "the system allows fewer open files than the {wanted} that `max_connections` and `max_turns` may need; \
             raise the hard limit (LimitNOFILE under systemd), or lower those settings"
        );
    }
}

#[cfg(not(unix))]
fn raise_file_limit(_: &Config) {}

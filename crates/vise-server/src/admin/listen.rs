use std::convert::Infallible;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::{fmt, io};

use futures_util::FutureExt;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use hyper_util::server::graceful::GracefulShutdown;
use tokio::net::TcpListener;
use tokio::sync::Semaphore;
use vise_gateway::Settings;

use super::context::Context;
use super::routes;
use crate::credentials::Token;
use crate::listen::{accept, bind, protocol, turn_away};
use crate::refusal::Refusal;
use crate::server::Server;

/// The most connections to the admin port, unless `max_connections` is lower.
const MAX_CONNECTIONS: usize = 256;

/// A server's admin port, which is bound and not yet answering.
pub struct AdminListener {
    context: Arc<Context>,
    socket: TcpListener,
    address: SocketAddr,
}

/// Why the admin port is not open.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AdminListenError {
    /// The gateways have the same token.
    #[error(
        "the admin token is the gateways' token, so a gateway could read and change every session"
    )]
    SharedToken,
    /// The system refused the address.
    #[error("cannot listen on {0}: {1}")]
    Bind(SocketAddr, io::Error),
}

impl Server {
    /// Binds the admin port. Requests to its API must carry `token` as `Authorization: Bearer`.
    pub async fn listen_admin(
        &self,
        address: SocketAddr,
        token: Token,
    ) -> Result<AdminListener, AdminListenError> {
        if self.0.config.token.as_ref() == Some(&token) {
            return Err(AdminListenError::SharedToken);
        }
        let (socket, address) =
            bind(address).map_err(|error| AdminListenError::Bind(address, error))?;
        let context = Arc::new(Context::new(self.clone(), token));
        Ok(AdminListener {
            context,
            socket,
            address,
        })
    }
}

impl AdminListener {
    /// The address, with the port that the system chose if port 0 was asked for.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Answers requests until `stop` is ready, then gives those in progress a turn's time to finish.
    pub async fn serve(self, stop: impl Future<Output = ()>) {
        let Self {
            context, socket, ..
        } = self;
        let config = context.config();
        let (protocol, connections) = (protocol(config), GracefulShutdown::new());
        let room = Arc::new(Semaphore::new(config.max_connections.min(MAX_CONNECTIONS)));
        let mut stop = pin!(stop);
        loop {
            let (stream, peer) = tokio::select! {
                accepted = accept(&socket) => accepted,
                () = &mut stop => break,
            };
            let Ok(place) = Arc::clone(&room).try_acquire_owned() else {
                let message = "the admin port has all the connections that it takes";
                context
                    .refusals
                    .write(Refusal::Connections, message, Some(peer.ip()));
                turn_away(stream);
                continue;
            };
            let _ = stream.set_nodelay(true);
            let context = Arc::clone(&context);
            let service = service_fn(move |request| {
                routes::respond(Arc::clone(&context), request, peer.ip()).map(Ok::<_, Infallible>)
            });
            let connection =
                connections.watch(protocol.serve_connection(TokioIo::new(stream), service));
            tokio::spawn(connection.map(move |_| drop(place)));
        }
        drop(socket);
        let _ = tokio::time::timeout(
            config.deadline + Settings::STORE_GRACE,
            connections.shutdown(),
        )
        .await;
    }
}

impl fmt::Debug for AdminListener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "AdminListener({})", self.address)
    }
}

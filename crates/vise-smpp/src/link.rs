//! One link's task: it connects, moves a session's bytes, and connects again.

use std::convert::Infallible;
use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use bytes::BytesMut;
use tokio::io::{AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::sync::watch;
use tokio::time::{Instant, sleep, sleep_until, timeout};
use vise_gateway::Gateway;

use crate::calls::Calls;
use crate::config::LinkConfig;
use crate::connector::{Connector, Socket};
use crate::metrics::LinkMetrics;
use crate::pdu::MAX_PDU_BYTES;
use crate::session::{Closed, Session};

/// The first and the longest pause before another bind.
const REBIND_PAUSE: (Duration, Duration) = (Duration::from_millis(250), Duration::from_secs(30));

/// A bound connection that lasted this long was sound, so the pauses start again from the first.
const STABLE_AFTER: Duration = Duration::from_secs(5);

/// With this much unwritten, nothing more is read, so an operator that never reads cannot fill the memory.
const MAX_UNWRITTEN_BYTES: usize = 1024 * 1024;

/// How long a closing connection may take to carry its last PDUs.
const CLOSING_TIME: Duration = Duration::from_secs(1);

pub(crate) struct Link {
    pub(crate) name: String,
    pub(crate) config: Arc<LinkConfig>,
    pub(crate) connector: Connector,
    pub(crate) gateway: Gateway,
    pub(crate) metrics: LinkMetrics,
}

/// Tells the links to stop by closing: nothing is ever sent on it.
pub(crate) type StopSignal = watch::Receiver<()>;

impl Link {
    /// Serves until it is told to stop, and then until every turn is stored.
    pub(crate) async fn run(self: Arc<Self>, mut stop: StopSignal) {
        let network = self.config.network.as_deref().unwrap_or(&self.name);
        let config = Arc::clone(&self.config);
        let mut calls = Calls::new(self.gateway.clone(), network, config, self.metrics.clone());
        let mut pause = REBIND_PAUSE.0;
        loop {
            let (started, binds) = (Instant::now(), self.metrics.binds.get());
            let closed = self.connect_and_serve(&mut calls, &mut stop).await;
            if stop.has_changed().is_err() {
                break;
            }
            if self.metrics.binds.get() > binds && started.elapsed() >= STABLE_AFTER {
                pause = REBIND_PAUSE.0;
            }
            // Servers that lost the operator together should not all come back together.
            let wait = pause.mul_f64(1.0 - fastrand::f64() / 4.0);
            pause = REBIND_PAUSE.1.min(pause * 2);
            let (link, address) = (&self.name, &self.config.address);
            tracing::warn!(
                link,
                address,
                "the SMPP link is down, and is tried again in {wait:.1?}: {closed}"
            );
            tokio::select! {
                () = calls.during(sleep(wait)) => {}
                _ = stop.changed() => break,
            }
        }
        while calls.has_turns() {
            let turn = calls.next_turn().await;
            calls.finish_turn(turn);
        }
        let screens_unsent = calls.outbox.len();
        tracing::info!(link = self.name, screens_unsent, "the SMPP link is closed");
    }

    async fn connect_and_serve(&self, calls: &mut Calls, stop: &mut StopSignal) -> Closed {
        let connecting = timeout(self.config.response_timeout, self.connector.connect());
        let mut socket = tokio::select! {
            connected = calls.during(connecting) => match connected {
                Ok(Ok(socket)) => socket,
                Ok(Err(error)) => return error.into(),
                Err(_) => return Closed::Silent,
            },
            _ = stop.changed() => return Closed::Stopped,
        };
        let mut session = Session::new(
            &self.name,
            &self.config,
            &self.metrics,
            calls,
            Instant::now(),
        );
        let Err(closed) = serve(&mut session, &mut *socket, stop).await;
        self.metrics.bound.set(0);
        session.calls.outbox.handle_disconnection();
        // The operator is owed the last responses, such as an `unbind_resp` or a `generic_nack`.
        let _ = timeout(CLOSING_TIME, async {
            socket.write_all(&session.output.bytes).await?;
            socket.shutdown().await
        })
        .await;
        closed
    }
}

/// Reads and writes at once, so that neither side can block the other.
async fn serve(
    session: &mut Session<'_>,
    socket: &mut dyn Socket,
    stop: &mut StopSignal,
) -> Result<Infallible, Closed> {
    let (mut reader, mut writer) = tokio::io::split(socket);
    let mut input = BytesMut::new();
    let mut timer = pin!(sleep_until(Instant::now()));
    let (mut is_flushed, mut is_stopping) = (true, false);
    loop {
        timer.as_mut().reset(session.advance(Instant::now())?);
        input.reserve(MAX_PDU_BYTES);
        let output = &mut session.output.bytes;
        let may_read = output.len() < MAX_UNWRITTEN_BYTES;
        is_flushed &= output.is_empty();
        tokio::select! {
            length = reader.read_buf(&mut input), if may_read => match length? {
                0 => return Err(Closed::Disconnected),
                _ => session.receive(&mut input, Instant::now())?,
            },
            written = write_out(&mut writer, output), if !is_flushed => {
                written?;
                is_flushed = true;
            }
            turn = session.calls.next_turn() => session.calls.finish_turn(turn),
            () = &mut timer => {}
            _ = stop.changed(), if !is_stopping => {
                is_stopping = true;
                session.stop()?;
            }
        }
    }
}

/// If it is dropped half way, `output` holds exactly what has not been written.
async fn write_out(
    writer: &mut (impl AsyncWrite + Unpin),
    output: &mut BytesMut,
) -> io::Result<()> {
    writer.write_all_buf(output).await?;
    writer.flush().await
}

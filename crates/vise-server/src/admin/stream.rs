//! A response that a blocking thread writes while the client reads it.

use std::io::{self, BufWriter, Write};
use std::time::{Duration, Instant};

use axum::body::Body;
use axum::http::HeaderValue;
use axum::http::header::CONTENT_TYPE;
use bytes::Bytes;
use futures_util::{StreamExt, stream};
use tokio::sync::mpsc::error::TrySendError;
use tokio::sync::mpsc::{self, Sender};
use vise_admin::{AdminError, Local};

use super::context::Place;
use super::reply::{Failure, Response};

const CHUNK_BYTES: usize = 64 * 1024;

/// How many chunks may wait for the client.
const QUEUED_CHUNKS: usize = 16;

/// For how long a client may read nothing before its download is given up.
const MAX_STALL: Duration = Duration::from_secs(60);

/// How often a full queue is looked at. The writer cannot use a timer, since it may outlive the runtime.
const STALL_POLL: Duration = Duration::from_millis(5);

/// Answers with what `write` writes. A failure before the first chunk gets its status. A later one
/// breaks the connection, so that a part is never taken for the whole.
pub(super) async fn respond(
    place: Place,
    content_type: &'static str,
    write: impl FnOnce(Local<'_>, &mut dyn Write) -> Result<(), AdminError> + Send + 'static,
) -> Result<Response, Failure> {
    let (sender, mut chunks) = mpsc::channel(QUEUED_CHUNKS);
    let writer = place.spawn(move |admin| {
        let mut out = BufWriter::with_capacity(CHUNK_BYTES, Queue(sender));
        let written = write(admin, &mut out).and_then(|()| out.flush().map_err(AdminError::Output));
        // After a failure, what is still buffered must not be sent.
        drop(out.into_parts());
        written.map_err(Failure::from)
    });
    let outcome = async { writer.await.unwrap_or_else(|_| Err(Failure::stopped())) };
    let body = match chunks.recv().await {
        None => outcome.await.map(|()| Body::empty())?,
        Some(first) => {
            let rest = stream::poll_fn(move |context| chunks.poll_recv(context));
            let end = stream::once(outcome).filter_map(async |outcome| {
                let failure = outcome.err()?;
                tracing::error!("an admin download was cut short: {}", failure.message());
                Some(Err(io::Error::other("the download was cut short")))
            });
            Body::from_stream(stream::iter([first]).chain(rest).map(Ok).chain(end))
        }
    };
    let mut response = Response::new(body);
    response
        .headers_mut()
        .insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
    Ok(response)
}

struct Queue(Sender<Bytes>);

impl Write for Queue {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let start = Instant::now();
        loop {
            match self.0.try_reserve() {
                Ok(room) => {
                    room.send(Bytes::copy_from_slice(bytes));
                    return Ok(bytes.len());
                }
                Err(TrySendError::Closed(())) => return Err(io::ErrorKind::BrokenPipe.into()),
                Err(TrySendError::Full(())) if start.elapsed() > MAX_STALL => {
                    return Err(io::Error::other("the client stopped reading"));
                }
                Err(TrySendError::Full(())) => std::thread::sleep(STALL_POLL),
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

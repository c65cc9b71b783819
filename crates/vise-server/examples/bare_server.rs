//! The least that an HTTP server can do: `bare_server REPLY [MILLISECONDS]`.
//!
//! It reads each request whole, waits that long, and answers `REPLY`, on a free loopback port. The
//! benchmarks take it as the limit for `vise serve`, and as a slow back end.

use std::error::Error;
use std::time::Duration;

use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Request, Response};
use hyper_util::rt::TokioIo;
use tokio::net::TcpListener;

const USAGE: &str = "usage: bare_server REPLY [MILLISECONDS]";

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let reply: &'static str = arguments.next().ok_or(USAGE)?.leak();
    let milliseconds = arguments.next().map_or(Ok(0), |text| text.parse());
    let delay = Duration::from_millis(milliseconds.map_err(|_| USAGE)?);

    let listener = TcpListener::bind("127.0.0.1:0").await?;
    println!("listening on http://{}", listener.local_addr()?);
    loop {
        let (stream, _) = listener.accept().await?;
        stream.set_nodelay(true)?;
        let service = service_fn(move |request| answer(request, reply, delay));
        tokio::spawn(http1::Builder::new().serve_connection(TokioIo::new(stream), service));
    }
}

async fn answer(
    request: Request<Incoming>,
    reply: &'static str,
    delay: Duration,
) -> hyper::Result<Response<Full<Bytes>>> {
    request.into_body().collect().await?;
    if !delay.is_zero() {
        tokio::time::sleep(delay).await;
    }
    Ok(Response::new(reply.into()))
}

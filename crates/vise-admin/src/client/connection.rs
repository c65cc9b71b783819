//! Blocking HTTP requests with a bearer token.

use std::error::Error;
use std::io::{self, BufRead, Read};
use std::sync::Arc;
use std::time::Duration;

use bytes::{Buf, Bytes};
use http_body_util::{BodyExt, Full};
use hyper::body::Incoming;
use hyper::header::{AUTHORIZATION, HeaderValue};
use hyper::{Method, Request, StatusCode, Uri};
use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder};
use hyper_util::client::legacy::Client;
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::rt::TokioExecutor;
use rustls::{ClientConfig, RootCertStore};
use serde::Deserialize;
use tokio::runtime::{Builder, Runtime};
use tokio::time::timeout;

use crate::error::AdminError;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

/// For how long a server may be silent. It reads all of a form before the first row of a table.
const SILENCE_TIMEOUT: Duration = Duration::from_secs(600);

/// The most that is read of an error's body.
const MAX_ERROR_BYTES: u64 = 64 * 1024;

pub(super) struct Connection {
    /// It has no slash at its end, and no password.
    url: String,
    authorization: HeaderValue,
    client: Client<HttpsConnector<HttpConnector>, Full<Bytes>>,
    runtime: Runtime,
}

impl Connection {
    pub(super) fn new(url: &str, token: &str) -> Result<Self, AdminError> {
        let is_plain = |uri: &Uri| uri.host().is_some() && !url.contains(['@', '?', '#']);
        let uri = url.parse().ok().filter(is_plain);
        let is_secure = match uri.as_ref().and_then(Uri::scheme_str) {
            Some("http") => false,
            Some("https") => true,
            _ => {
                return Err(AdminError::Invalid(
                    "the server's URL must be like http://127.0.0.1:8081, with no password or query".into(),
                ));
            }
        };
        let mut authorization = HeaderValue::try_from(format!("Bearer {}", token.trim()))
            .map_err(|_| AdminError::Invalid("the admin token holds a control character".into()))?;
        authorization.set_sensitive(true);
        let failed = |error: io::Error| {
            AdminError::Connection(format!("no connection can be made: {error}"))
        };
        Ok(Self {
            url: url.trim_end_matches('/').to_owned(),
            authorization,
            // The runtime stands still between requests, and would not see that an idle connection has closed.
            client: Client::builder(TokioExecutor::new())
                .pool_max_idle_per_host(0)
                .build(connector(is_secure).map_err(failed)?),
            runtime: Builder::new_current_thread()
                .enable_all()
                .build()
                .map_err(failed)?,
        })
    }

    /// Sends a request, and gives the body of a reply that says it succeeded.
    pub(super) fn send(
        &self,
        method: Method,
        path: &str,
        body: Vec<u8>,
    ) -> Result<Body<'_>, AdminError> {
        #[derive(Deserialize)]
        struct Refusal {
            error: String,
        }
        let url = &self.url;
        let request = Request::builder()
            .method(method)
            .uri(format!("{url}{path}"))
            .header(AUTHORIZATION, &self.authorization)
            .body(Full::from(body))
            .map_err(|error| AdminError::Invalid(error.to_string()))?;
        let reply = self
            .wait(self.client.request(request))
            .and_then(|reply| reply.map_err(root_cause));
        let reply = reply.map_err(|cause| {
            AdminError::Connection(format!(
                "{url} does not answer: {cause}; give the address that `vise serve --admin-listen` prints"
            ))
        })?;
        let status = reply.status();
        let body = Body {
            connection: self,
            incoming: reply.into_body(),
            unread: Bytes::new(),
        };
        if status.is_success() {
            return Ok(body);
        }
        let message = match serde_json::from_reader(body.take(MAX_ERROR_BYTES)) {
            _ if status == StatusCode::UNAUTHORIZED => {
                format!("{url} refuses the token; set VISE_ADMIN_TOKEN to the server's own")
            }
            // The gateways' port knows none of these routes.
            Ok(Refusal { error }) if error.starts_with("no such route") => self.not_the_admin_api(),
            Ok(Refusal { error }) => error,
            Err(_) => format!("{url} answered {status}"),
        };
        Err(AdminError::Refused(status.as_u16(), message))
    }

    pub(super) fn not_the_admin_api(&self) -> String {
        format!(
            "{} does not answer as vise's admin API does; give the address that `vise serve --admin-listen` prints",
            self.url
        )
    }

    fn wait<T>(&self, work: impl Future<Output = T>) -> Result<T, String> {
        let done = self
            .runtime
            .block_on(async { timeout(SILENCE_TIMEOUT, work).await });
        done.map_err(|_| format!("it was silent for {} s", SILENCE_TIMEOUT.as_secs()))
    }
}

/// The system's certificates are read only for `https://`, since a machine may have none.
fn connector(is_secure: bool) -> io::Result<HttpsConnector<HttpConnector>> {
    #[allow(deprecated, reason = "ring lacks only post-quantum key exchange")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let builder = if is_secure {
        HttpsConnectorBuilder::new().with_provider_and_native_roots(provider)?
    } else {
        let config =
            ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
        let config = config
            .map_err(io::Error::other)?
            .with_root_certificates(RootCertStore::empty());
        HttpsConnectorBuilder::new().with_tls_config(config.with_no_client_auth())
    };
    let mut tcp = HttpConnector::new();
    tcp.enforce_http(false);
    tcp.set_nodelay(true);
    tcp.set_connect_timeout(Some(CONNECT_TIMEOUT));
    Ok(builder.https_or_http().enable_http1().wrap_connector(tcp))
}

fn root_cause(error: impl Error) -> String {
    let mut cause: &dyn Error = &error;
    while let Some(source) = cause.source() {
        cause = source;
    }
    cause.to_string()
}

/// A reply's body. One that stops before its end gives an error, and never a plain end of file.
pub(super) struct Body<'a> {
    connection: &'a Connection,
    incoming: Incoming,
    unread: Bytes,
}

impl BufRead for Body<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.unread.is_empty() {
            let frame = self.connection.wait(self.incoming.frame());
            match frame.and_then(|frame| frame.transpose().map_err(root_cause)) {
                Ok(Some(frame)) => self.unread = frame.into_data().unwrap_or_default(),
                Ok(None) => break,
                Err(cause) => {
                    let url = &self.connection.url;
                    return Err(io::Error::other(format!(
                        "the reply of {url} was cut short: {cause}; see its log"
                    )));
                }
            }
        }
        Ok(&self.unread)
    }

    fn consume(&mut self, bytes: usize) {
        self.unread.advance(bytes.min(self.unread.len()));
    }
}

impl Read for Body<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes = self.fill_buf()?.read(buffer)?;
        self.consume(bytes);
        Ok(bytes)
    }
}

use std::error::Error;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use bytes::Bytes;
use http_body_util::{BodyExt, Full, LengthLimitError, Limited};
use hyper::body::Body;
use hyper::http::header::{CONTENT_LENGTH, HOST, TRANSFER_ENCODING, USER_AGENT};
use hyper::http::{HeaderMap, HeaderName, HeaderValue, Request, Response, Uri};
use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder};
use hyper_util::client::legacy::connect::{Connect, HttpConnector};
use hyper_util::client::legacy::{self, ResponseFuture};
use hyper_util::rt::{TokioExecutor, TokioTimer};
use tokio::runtime::{Builder, Handle, Runtime};
use tokio::task::JoinSet;
use vise_config::ConfigError;
use vise_config::duration::MAX_WAIT;

use crate::config::HttpConfig;
use crate::hosts::is_plain;

pub(crate) const IDEMPOTENCY_KEY: HeaderName = HeaderName::from_static("idempotency-key");

type Pool<C> = legacy::Client<C, Full<Bytes>>;

/// Sends requests. It follows no redirect and uses no proxy, so it reaches only the host that it is given.
pub(crate) struct Client {
    /// How long an idle connection is kept, or `None` if the network is off.
    keep_alive: Option<Duration>,
    plain: OnceLock<Pool<HttpConnector>>,
    /// This pool is made separately, since reading the system's certificates is slow and may fail.
    secure: OnceLock<Result<Pool<HttpsConnector<HttpConnector>>, String>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) timeout: Duration,
    pub(crate) max_reply: usize,
}

/// Why a request got no reply. No message quotes a path, a query, a header or a body.
#[derive(Debug, thiserror::Error)]
pub(crate) enum SendError {
    #[error(
        "the network is off; in a transcript, give the result with a `handler` line, or pass `--network`"
    )]
    Offline,
    #[error("no whole reply came within {0:?}")]
    Timeout(Duration),
    #[error("the reply is over `max_reply`, {0} bytes")]
    TooLarge(usize),
    #[error("the request failed: {0}")]
    Failed(String),
}

impl Client {
    pub(crate) fn new(keep_alive: Duration) -> Self {
        Self {
            keep_alive: Some(keep_alive),
            ..Self::offline()
        }
    }

    pub(crate) fn offline() -> Self {
        Self {
            keep_alive: None,
            plain: OnceLock::new(),
            secure: OnceLock::new(),
        }
    }

    pub(crate) async fn send(
        self: &Arc<Self>,
        request: Request<Full<Bytes>>,
        limits: Limits,
    ) -> Result<Response<Bytes>, SendError> {
        if self.keep_alive.is_none() {
            return Err(SendError::Offline);
        }
        if Handle::try_current().is_ok() {
            return self.send_here(request, limits).await;
        }
        // Dropping a `JoinSet` stops its task, which dropping a handle would not.
        let mut task = JoinSet::new();
        let client = Arc::clone(self);
        task.spawn_on(
            async move { client.send_here(request, limits).await },
            own_runtime()?.handle(),
        );
        let done = task.join_next().await.and_then(Result::ok);
        done.unwrap_or_else(|| Err(SendError::Failed("its task stopped".into())))
    }

    async fn send_here(
        &self,
        request: Request<Full<Bytes>>,
        limits: Limits,
    ) -> Result<Response<Bytes>, SendError> {
        let whole = async {
            let (head, body) = self
                .start(request)?
                .await
                .map_err(|error| failed(&error))?
                .into_parts();
            match Limited::new(body, limits.max_reply).collect().await {
                Ok(body) => Ok(Response::from_parts(head, body.to_bytes())),
                Err(error) if error.is::<LengthLimitError>() => {
                    Err(SendError::TooLarge(limits.max_reply))
                }
                Err(error) => Err(failed(&*error)),
            }
        };
        tokio::time::timeout(limits.timeout, whole)
            .await
            .unwrap_or(Err(SendError::Timeout(limits.timeout)))
    }

    fn start(&self, mut request: Request<Full<Bytes>>) -> Result<ResponseFuture, SendError> {
        let agent = HeaderValue::from_static(concat!("vise/", env!("CARGO_PKG_VERSION")));
        request.headers_mut().entry(USER_AGENT).or_insert(agent);
        // hyper gives an empty body no length, and some servers answer 411 to that.
        if request.body().is_end_stream() && !request.method().is_safe() {
            request
                .headers_mut()
                .insert(CONTENT_LENGTH, HeaderValue::from(0));
        }
        if request.uri().scheme_str() != Some("https") {
            return Ok(self
                .plain
                .get_or_init(|| self.pool(connector()))
                .request(request));
        }
        let secure = self.secure.get_or_init(|| {
            #[allow(deprecated, reason = "ring lacks only post-quantum key exchange")]
            let provider = rustls::crypto::ring::default_provider();
            let roots = HttpsConnectorBuilder::new().with_provider_and_native_roots(provider);
            let roots = roots.map_err(|error| {
                format!("{error}; install the system's certificates, or set SSL_CERT_FILE")
            })?;
            Ok(self.pool(
                roots
                    .https_only()
                    .enable_http1()
                    .wrap_connector(connector()),
            ))
        });
        Ok(secure
            .as_ref()
            .map_err(|cause| SendError::Failed(cause.clone()))?
            .request(request))
    }

    /// A request that meets a closing connection is sent again only if none of it was written. Otherwise
    /// it cannot be told from one that the back end carried out.
    fn pool<C: Connect + Clone>(&self, connector: C) -> Pool<C> {
        legacy::Client::builder(TokioExecutor::new())
            .pool_timer(TokioTimer::new())
            .pool_idle_timeout(self.keep_alive)
            .build(connector)
    }
}

impl Limits {
    pub(crate) fn new(timeout: Duration, max_reply: usize) -> Result<Self, ConfigError> {
        if timeout.is_zero() || timeout > MAX_WAIT {
            return Err(ConfigError::new(format!(
                "`timeout` is {timeout:?}; give more than zero, and at most an hour"
            )));
        }
        if !(1..=HttpConfig::MAX_REPLY).contains(&max_reply) {
            return Err(ConfigError::new(format!(
                "`max_reply` is {max_reply}; give 1 to {} bytes",
                HttpConfig::MAX_REPLY
            )));
        }
        Ok(Self { timeout, max_reply })
    }
}

/// The message does not quote the URL, which may hold a secret.
pub(crate) fn parse_url(url: &str) -> Result<Uri, &'static str> {
    let is_usable = |uri: &Uri| {
        matches!(uri.scheme_str(), Some("http" | "https")) && uri.authority().is_some_and(is_plain)
    };
    url.parse().ok().filter(is_usable).ok_or(
        "the URL cannot be used; it must start with http:// or https://, name no user, and have its spaces percent-encoded",
    )
}

/// The message quotes neither a value nor a name that is no name.
pub(crate) fn add_header(headers: &mut HeaderMap, name: &str, value: &str) -> Result<(), String> {
    let name = HeaderName::try_from(name)
        .map_err(|_| "a header's name has a character that HTTP does not allow")?;
    if [HOST, CONTENT_LENGTH, TRANSFER_ENCODING].contains(&name) {
        return Err(format!("the header `{name}` is set by vise; leave it out"));
    }
    let mut value = HeaderValue::try_from(value)
        .map_err(|_| format!("the header `{name}` has a control character"))?;
    value.set_sensitive(true);
    headers
        .try_append(name, value)
        .map(drop)
        .map_err(|_| "there are too many headers".into())
}

fn connector() -> HttpConnector {
    let mut connector = HttpConnector::new();
    connector.enforce_http(false);
    connector.set_nodelay(true);
    connector
}

fn own_runtime() -> Result<&'static Runtime, SendError> {
    static RUNTIME: OnceLock<std::io::Result<Runtime>> = OnceLock::new();
    let start = || {
        Builder::new_multi_thread()
            .worker_threads(1)
            .thread_name("vise-http")
            .enable_all()
            .build()
    };
    RUNTIME
        .get_or_init(start)
        .as_ref()
        .map_err(|error| failed(error))
}

/// The innermost cause is the one that says what happened.
fn failed(error: &(dyn Error + 'static)) -> SendError {
    let innermost = std::iter::successors(Some(error), |error| (*error).source()).last();
    SendError::Failed(innermost.unwrap_or(error).to_string())
}

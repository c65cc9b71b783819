use std::fmt;
use std::pin::Pin;

/// Sends the requests of `ctx:http`. It decides which hosts may be reached, how long a request may
/// take, and how large a reply may be.
pub trait HttpClient: Send + Sync {
    /// Sends one request. The future is dropped if the turn is given up.
    fn send(&self, request: HttpRequest) -> HttpFuture<'_>;
}

/// The reply to an [`HttpRequest`], once it comes.
pub type HttpFuture<'a> =
    Pin<Box<dyn Future<Output = Result<HttpResponse, HttpError>> + Send + 'a>>;

/// What a script asks for. `Debug` shows only the method, since the rest may hold secrets.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct HttpRequest {
    /// The method, in capitals.
    pub method: String,
    /// The URL, as the script gave it.
    pub url: String,
    /// Names in lower case, in order, with their values.
    pub headers: Vec<(String, String)>,
    /// The body, which is empty if there is none.
    pub body: Vec<u8>,
    /// The invocation's idempotency key, a hyphen, and the request's number within it, from 1.
    pub idempotency_key: String,
}

impl HttpRequest {
    /// A request with no headers, body or key.
    pub fn new(method: impl Into<String>, url: impl Into<String>) -> Self {
        Self {
            method: method.into(),
            url: url.into(),
            headers: Vec::new(),
            body: Vec::new(),
            idempotency_key: String::new(),
        }
    }
}

impl fmt::Debug for HttpRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HttpRequest")
            .field("method", &self.method)
            .finish_non_exhaustive()
    }
}

/// A reply, whatever its status. `Debug` shows only the status.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct HttpResponse {
    /// The status code, such as 200.
    pub status: u16,
    /// Names, in any letter case, with their values.
    pub headers: Vec<(String, String)>,
    /// The whole body.
    pub body: Vec<u8>,
}

impl HttpResponse {
    /// A reply with no headers.
    pub fn new(status: u16, body: impl Into<Vec<u8>>) -> Self {
        Self {
            status,
            headers: Vec::new(),
            body: body.into(),
        }
    }
}

impl fmt::Debug for HttpResponse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HttpResponse")
            .field("status", &self.status)
            .finish_non_exhaustive()
    }
}

/// Why a request got no reply. The script sees it as an error, which `pcall` can catch.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct HttpError(String);

impl HttpError {
    /// The message may reach the log, so it should quote no path, query, header or body.
    pub fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}

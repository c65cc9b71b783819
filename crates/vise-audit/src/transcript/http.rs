//! Replies that stand in for a back end's, for single requests of a handler.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::pattern::{escape_exactly, text_matches, unescape};

/// The `http` lines that are in force. Clones share them: a transcript or an explorer fills one, and
/// the handlers' HTTP client asks another.
///
/// ```
/// use vise_audit::transcript::HttpStubs;
///
/// assert_eq!(HttpStubs::default().reply("GET", "https://bank.example/bills"), None);
/// ```
#[derive(Clone, Debug, Default)]
pub struct HttpStubs(Arc<Mutex<Vec<HttpStub>>>);

/// What a stubbed request gets.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HttpReply {
    /// A status and a body.
    Response(u16, String),
    /// No reply, as after a time-out.
    Failure,
}

impl HttpStubs {
    /// The reply of the latest line that matches a request; `None` if the request should be sent.
    pub fn reply(&self, method: &str, url: &str) -> Option<HttpReply> {
        let stubs = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        stubs
            .iter()
            .rfind(|stub| stub.matches(method, url))?
            .reply
            .clone()
    }

    pub(super) fn replace(&self, stubs: Vec<HttpStub>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = stubs;
    }
}

/// One `http` line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct HttpStub {
    pub(super) method: String,
    pub(super) url: String,
    /// `None` lets the request through.
    pub(super) reply: Option<HttpReply>,
}

const FORMS: &str = "write `http GET /path = BODY`, `http POST /path status 503 = BODY`, \
                     `http GET /path fails` or `http GET /path real`";

impl HttpStub {
    /// Reads what follows `http`.
    pub(super) fn parse(written: &str) -> Result<Self, String> {
        let (method, rest) = written.split_once(char::is_whitespace).ok_or(FORMS)?;
        let (url, rest) = rest
            .trim_start()
            .split_once(char::is_whitespace)
            .ok_or(FORMS)?;
        let (head, body) = rest
            .split_once('=')
            .map_or((rest, None), |(head, body)| (head, Some(body)));
        let text = unescape(body.unwrap_or_default().trim());
        let reply = match (head.split_whitespace().collect::<Vec<_>>().as_slice(), body) {
            (["real"], None) => None,
            (["fails"], None) => Some(HttpReply::Failure),
            ([], Some(_)) => Some(HttpReply::Response(200, text)),
            (["status", status], _) => match status.parse() {
                Ok(status @ 100..=599) => Some(HttpReply::Response(status, text)),
                _ => {
                    return Err(format!(
                        "{status:?} is no HTTP status; give one from 100 to 599"
                    ));
                }
            },
            _ => return Err(FORMS.into()),
        };
        if !method.bytes().all(|byte| byte.is_ascii_alphabetic()) {
            return Err(FORMS.into());
        } else if !url.starts_with(['/', '{']) && !url.contains("://") {
            return Err(format!(
                "{url:?} is neither a URL nor a path; start it with `/` or `https://`"
            ));
        }
        Ok(Self {
            method: method.to_ascii_uppercase(),
            url: url.to_owned(),
            reply,
        })
    }

    /// A path matches on any host, and a pattern with no query matches any query.
    fn matches(&self, method: &str, mut url: &str) -> bool {
        if self.url.starts_with('/')
            && let Some((_, rest)) = url.split_once("://")
        {
            url = rest.find(['/', '?']).map_or("/", |start| &rest[start..]);
        }
        let without_query = url.split_once('?').map_or(url, |(before, _)| before);
        self.method.eq_ignore_ascii_case(method)
            && [url, without_query]
                .iter()
                .any(|url| text_matches(&self.url, url))
    }
}

impl fmt::Display for HttpStub {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "http {} {} ", self.method, self.url)?;
        match &self.reply {
            None => f.write_str("real"),
            Some(HttpReply::Failure) => f.write_str("fails"),
            Some(HttpReply::Response(200, body)) => write!(f, "= {}", escape_exactly(body)),
            Some(HttpReply::Response(status, body)) => {
                write!(f, "status {status} = {}", escape_exactly(body))
            }
        }
    }
}

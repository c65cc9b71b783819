use std::net::IpAddr;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use axum::http::StatusCode;

/// Anyone who reaches the port can be refused, and must not be able to fill the log.
const LOG_PAUSE: Duration = Duration::from_secs(1);

/// Why a request got no turn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Refusal {
    Token,
    Address,
    Malformed,
    TooLarge,
    TooSlow,
    Turns,
    Connections,
}

impl Refusal {
    const COUNT: usize = Self::Connections as usize + 1;

    pub(crate) fn label(self) -> &'static str {
        self.row().0
    }

    pub(crate) fn status(self) -> StatusCode {
        self.row().1
    }

    pub(crate) fn message(self) -> &'static str {
        self.row().2
    }

    fn row(self) -> (&'static str, StatusCode, &'static str) {
        match self {
            Self::Token => (
                "token",
                StatusCode::UNAUTHORIZED,
                "the token is missing or wrong",
            ),
            Self::Address => (
                "address",
                StatusCode::FORBIDDEN,
                "the address is not on the allow-list",
            ),
            Self::Malformed => (
                "malformed",
                StatusCode::BAD_REQUEST,
                "the body cannot be read",
            ),
            Self::TooLarge => (
                "too_large",
                StatusCode::PAYLOAD_TOO_LARGE,
                "the body is over `max_body`",
            ),
            Self::TooSlow => (
                "too_slow",
                StatusCode::REQUEST_TIMEOUT,
                "the body did not arrive within `read_timeout`",
            ),
            Self::Turns => (
                "max_turns",
                StatusCode::SERVICE_UNAVAILABLE,
                "`max_turns` are in flight",
            ),
            Self::Connections => (
                "max_connections",
                StatusCode::SERVICE_UNAVAILABLE,
                "`max_connections` are open",
            ),
        }
    }
}

/// Logs refusals, at most one of each kind in every [`LOG_PAUSE`].
#[derive(Default)]
pub(crate) struct RefusalLog(Mutex<[Option<Instant>; Refusal::COUNT]>);

impl RefusalLog {
    pub(crate) fn write(&self, refusal: Refusal, message: &str, client: Option<IpAddr>) {
        let mut times = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let last = &mut times[refusal as usize];
        if last.is_some_and(|last| last.elapsed() < LOG_PAUSE) {
            return;
        }
        *last = Some(Instant::now());
        drop(times);
        tracing::warn!(
            client = client.map(tracing::field::display),
            "a request was refused: {message}"
        );
    }
}

use std::time::SystemTime;

use tokio::time::Instant;

const DAY_MS: u64 = 24 * 60 * 60 * 1000;

/// The times of one request.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pub(crate) arrived: Instant,
    /// The moment of arrival, in milliseconds since 1970.
    pub(crate) arrived_ms: u64,
    pub(crate) deadline: Instant,
}

impl Clock {
    pub(crate) fn new(arrived: Instant, deadline: Instant) -> Self {
        let arrived_ms = now_ms().saturating_sub(arrived.elapsed().as_millis() as u64);
        Self {
            arrived,
            arrived_ms,
            deadline,
        }
    }

    /// The day of arrival in UTC, counted from 1970-01-01.
    pub(crate) fn day(self) -> u32 {
        (self.arrived_ms / DAY_MS) as u32
    }
}

/// The time, in milliseconds since 1970.
pub(crate) fn now_ms() -> u64 {
    SystemTime::UNIX_EPOCH
        .elapsed()
        .unwrap_or_default()
        .as_millis() as u64
}

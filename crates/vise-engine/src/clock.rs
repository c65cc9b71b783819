use std::time::{SystemTime, UNIX_EPOCH};

/// A time, or else the clock's, in milliseconds since 1970.
pub(crate) fn unix_ms(time: Option<SystemTime>) -> u64 {
    let since = time
        .unwrap_or_else(SystemTime::now)
        .duration_since(UNIX_EPOCH);
    since.map_or(0, |since| since.as_millis() as u64)
}

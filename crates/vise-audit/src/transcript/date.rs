//! The time of a `date` line, which is always in UTC.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

/// Reads `2026-03-01`, `2026-03-01 09:30`, or a time with an offset.
pub(super) fn parse(written: &str) -> Result<SystemTime, String> {
    let in_utc = || Offset::UTC.to_timestamp(written.parse::<DateTime>()?);
    match written.parse::<Timestamp>().or_else(|_| in_utc()) {
        Ok(time) if time >= Timestamp::UNIX_EPOCH => {
            Ok(UNIX_EPOCH + Duration::from_secs(time.as_second().unsigned_abs()))
        }
        _ => Err(format!(
            "{written:?} is no date from 1970 on; write `date 2026-03-01` or `date 2026-03-01 09:30`"
        )),
    }
}

pub(super) fn write(time: SystemTime) -> String {
    let seconds = time
        .duration_since(UNIX_EPOCH)
        .map_or(0, |since| since.as_secs());
    let text = Timestamp::from_second(seconds as i64)
        .unwrap_or_default()
        .strftime("%F %T")
        .to_string();
    text.strip_suffix(" 00:00:00").unwrap_or(&text).to_owned()
}

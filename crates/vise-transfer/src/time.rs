use std::fmt;
use std::str::FromStr;
use std::time::SystemTime;

use jiff::civil::{DateTime, date};
use jiff::{SignedDuration, Timestamp};
use vise_store::MAX_TIME_MS;

const EPOCH: DateTime = date(1970, 1, 1).at(0, 0, 0, 0);
const DAY_MS: u64 = 24 * 60 * 60 * 1000;

/// A moment from 1970 on, to the millisecond. It prints as RFC 3339, in UTC.
///
/// It is read from a date, from a date and a time, or from an age such as `7d`. Without an offset,
/// a date or time is in UTC.
///
/// ```
/// use vise_transfer::Time;
///
/// let time: Time = "2027-01-15T03:00+03:00".parse()?;
/// assert_eq!(time, "2027-01-15".parse()?);
/// assert_eq!(time.to_string(), "2027-01-15T00:00:00.000Z");
/// assert!("12h".parse::<Time>()? < Time::now());
/// # Ok::<(), vise_transfer::BadTime>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(u64);

/// Text that should be a [`Time`] is not one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "write a date such as 2027-01-15, a time such as 2027-01-15T08:00+03:00, or an age such as 12h or 7d"
)]
#[non_exhaustive]
pub struct BadTime;

impl Time {
    /// The present, by this machine's clock.
    pub fn now() -> Self {
        let since_1970 = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        Self::from_millis(since_1970.as_millis() as u64)
    }

    /// So many milliseconds after 1970 began, but no later than the year 9999.
    pub fn from_millis(millis: u64) -> Self {
        Self(millis.min(MAX_TIME_MS))
    }

    /// The start of a day, counted from 1970-01-01.
    pub fn from_day(day: u32) -> Self {
        Self::from_millis(u64::from(day) * DAY_MS)
    }

    /// The milliseconds since 1970 began.
    pub fn millis(self) -> u64 {
        self.0
    }

    /// The day in UTC, counted from 1970-01-01.
    pub fn day(self) -> u32 {
        (self.0 / DAY_MS) as u32
    }

    /// The date in UTC, such as `2027-01-15`.
    pub fn date(self) -> String {
        self.in_utc().date().to_string()
    }

    fn in_utc(self) -> DateTime {
        EPOCH.saturating_add(SignedDuration::from_millis(self.0 as i64))
    }
}

impl FromStr for Time {
    type Err = BadTime;

    fn from_str(text: &str) -> Result<Self, BadTime> {
        let text = text.trim();
        let millis = if let Ok(moment) = text.parse::<Timestamp>() {
            i128::from(moment.as_millisecond())
        } else if let Ok(in_utc) = text.parse::<DateTime>() {
            in_utc.duration_since(EPOCH).as_millis()
        } else if text.ends_with(char::is_alphabetic) {
            // A bare number is refused, since it could as well be a year or a Unix time.
            let age = vise_config::parse_duration(text).map_err(|_| BadTime)?;
            i128::from(Self::now().0) - age.as_millis() as i128
        } else {
            return Err(BadTime);
        };
        Ok(Self::from_millis(millis.try_into().unwrap_or(0)))
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.3}Z", self.in_utc())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_is_guessed() {
        for text in [
            "",
            "7",
            "2027",
            "1800000000",
            "15/01/2027",
            "2027-02-30",
            "-3d",
            "soon",
        ] {
            assert_eq!(text.parse::<Time>(), Err(BadTime), "{text}");
        }
    }

    #[test]
    fn the_ends_of_the_range_are_kept_to() {
        assert_eq!("1969-01-01".parse(), Ok(Time::default()));
        assert_eq!("30000d".parse(), Ok(Time::default()));
        assert_eq!(
            Time::from_millis(u64::MAX).to_string(),
            "9999-12-31T23:59:59.999Z"
        );
    }
}

//! Lengths of time, as settings and options give them.

use std::time::Duration;

use serde::{Deserialize, Deserializer, de};
use vise_store::MAX_DURATION;

use crate::error::ConfigError;

/// The longest time for which a request or a reply can be waited for.
pub const MAX_WAIT: Duration = Duration::from_secs(3600);

const UNITS: [(&str, f64); 6] = [
    ("", 1.0),
    ("ms", 0.001),
    ("s", 1.0),
    ("m", 60.0),
    ("h", 3600.0),
    ("d", 86_400.0),
];

/// Reads a positive number of seconds, or a number with the unit `ms`, `s`, `m`, `h` or `d`.
///
/// ```
/// assert_eq!(vise_config::parse_duration("1.5m")?.as_secs(), 90);
/// assert!(vise_config::parse_duration("0").is_err());
/// # Ok::<(), vise_config::ConfigError>(())
/// ```
pub fn parse_duration(text: &str) -> Result<Duration, ConfigError> {
    let read = || {
        let text = text.trim();
        let number = text.trim_end_matches(char::is_alphabetic);
        let (_, seconds) = UNITS
            .iter()
            .find(|(unit, _)| *unit == &text[number.len()..])?;
        let duration =
            Duration::try_from_secs_f64(number.trim().parse::<f64>().ok()? * seconds).ok()?;
        (!duration.is_zero() && duration <= MAX_DURATION).then_some(duration)
    };
    read().ok_or_else(|| {
        ConfigError::new(format!(
            "{text:?} is no length of time above zero; write one such as 8, \"500ms\", \"5m\", \"12h\" or \"90d\""
        ))
    })
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "a length of time is a number of seconds, or a text such as \"5m\""
)]
enum Written {
    Seconds(f64),
    Text(String),
}

/// Reads a length of time, for `#[serde(deserialize_with)]`.
pub fn required<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Duration, D::Error> {
    let text = match Written::deserialize(deserializer)? {
        Written::Seconds(seconds) => seconds.to_string(),
        Written::Text(text) => text,
    };
    parse_duration(&text).map_err(de::Error::custom)
}

/// Reads a length of time into an `Option`, for `#[serde(default, deserialize_with)]`.
pub fn optional<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Duration>, D::Error> {
    required(deserializer).map(Some)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unit_is_read_and_nonsense_is_refused() {
        let millis = |text| {
            parse_duration(text)
                .ok()
                .map(|duration| duration.as_millis())
        };
        let good = [
            ("8", 8000),
            ("250ms", 250),
            ("2 s", 2000),
            ("5m", 300_000),
            ("1h", 3_600_000),
            ("1d", 86_400_000),
        ];
        for (text, expected) in good {
            assert_eq!(millis(text), Some(expected), "{text}");
        }
        for text in ["", "s", "-1", "0ms", "5w", "inf", "NaN", "1e300", "5é"] {
            assert_eq!(millis(text), None, "{text}");
        }
    }
}

//! Dates, and their bounds.

use std::fmt;

use jiff::civil::{Date, date};
use jiff::{SignedDuration, Span};

use super::amount::is_digits;

/// One end of a range of dates.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Bound {
    Fixed(Date),
    /// So many days, weeks, months or years from today, by the unit's letter.
    FromToday(i16, char),
}

impl Bound {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let Some(offset) = text.strip_prefix("today") else {
            return read_iso(text).map(Self::Fixed);
        };
        if offset.is_empty() {
            return Some(Self::FromToday(0, 'd'));
        }
        let count = offset
            .strip_suffix(['d', 'w', 'm', 'y'])
            .filter(|count| count.starts_with(['+', '-']))?;
        let (count, unit) = (count.parse().ok()?, offset.chars().last()?);
        span(count, unit).map(|_| Self::FromToday(count, unit))
    }

    /// The date that it stands for at a time, in UTC. A month or year that lacks the day ends on its last.
    pub(super) fn at(self, now_ms: u64) -> Date {
        match self {
            Self::Fixed(date) => date,
            Self::FromToday(count, unit) => {
                let today = date(1970, 1, 1)
                    .saturating_add(SignedDuration::from_secs((now_ms / 1000).cast_signed()));
                today
                    .saturating_add(span(count, unit).unwrap_or_default())
                    .max(date(1, 1, 1))
            }
        }
    }

    /// Whether it is later than the other, whatever today is.
    pub(super) fn is_always_after(self, other: &Self) -> bool {
        // Any day far from the calendar's ends will do.
        const SOME_DAY_MS: u64 = 1_000_000_000_000;
        matches!(self, Self::Fixed(_)) == matches!(other, Self::Fixed(_))
            && self.at(SOME_DAY_MS) > other.at(SOME_DAY_MS)
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fixed(date) => write!(f, "{date}"),
            Self::FromToday(0, _) => f.write_str("today"),
            Self::FromToday(count, unit) => write!(f, "today{count:+}{unit}"),
        }
    }
}

fn span(count: i16, unit: char) -> Option<Span> {
    match unit {
        'd' => Span::new().try_days(count),
        'w' => Span::new().try_weeks(count),
        'm' => Span::new().try_months(count),
        _ => Span::new().try_years(count),
    }
    .ok()
}

/// Reads `D/M/YYYY` with `/`, `-`, `.` or spaces, `DDMMYYYY`, or `YYYY-MM-DD`.
pub(super) fn read(input: &str) -> Option<Date> {
    if input.len() == 8 && is_digits(input) {
        return from_parts(&input[4..], &input[2..4], &input[..2]);
    }
    let parts = three(input.split(['/', '-', '.']).map(str::trim))
        .or_else(|| three(input.split_whitespace()));
    match parts? {
        [day, month, year] if year.len() == 4 => from_parts(year, month, day),
        _ => read_iso(input),
    }
}

/// Reads `YYYY-MM-DD`, which is also the form of a date's value.
pub(super) fn read_iso(text: &str) -> Option<Date> {
    let [year, month, day] =
        three(text.split('-')).filter(|parts| parts.map(str::len) == [4, 2, 2])?;
    from_parts(year, month, day)
}

/// The parts, if there are exactly three.
fn three<'a>(mut parts: impl Iterator<Item = &'a str>) -> Option<[&'a str; 3]> {
    let three = [parts.next()?, parts.next()?, parts.next()?];
    parts.next().is_none().then_some(three)
}

fn from_parts(year: &str, month: &str, day: &str) -> Option<Date> {
    if ![year, month, day].into_iter().all(is_digits) || month.len() > 2 || day.len() > 2 {
        return None;
    }
    Date::new(
        year.parse().ok().filter(|year| *year > 0)?,
        month.parse().ok()?,
        day.parse().ok()?,
    )
    .ok()
}

/// A date as it is shown.
pub(super) fn shown(date: Date) -> String {
    format!("{:02}/{:02}/{:04}", date.day(), date.month(), date.year())
}

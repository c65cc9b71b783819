//! The types of answers, as a flow writes them.

use std::fmt;

use vise_vm::MAX_INPUT_BYTES;

use super::amount::Amount;
use super::date::Bound;
use super::{Complaint, phone};
use crate::MAX_BOUND_DIGITS;
use crate::report::quoted;

/// Both bounds of each range are allowed.
#[derive(Clone, Debug)]
pub(crate) enum Type {
    Text(u32, u32),
    Digits(u32, u32),
    Secret(u32, u32),
    Number(Amount, Amount),
    Money(Amount, Amount),
    Phone,
    Date(Option<(Bound, Bound)>),
}

impl Type {
    pub(crate) const NAMES: [&str; 7] = [
        "text", "digits", "secret", "number", "money", "phone", "date",
    ];

    /// Reads a type from its name and the word after it.
    pub(crate) fn parse(name: &str, bounds: Option<&str>) -> Result<Self, Complaint> {
        let written = bounds.unwrap_or_default();
        let length = |text: &str| {
            text.parse()
                .ok()
                .filter(|length| *length as usize <= MAX_INPUT_BYTES)
        };
        let count = || match written.contains("..") {
            true => range(written, length),
            false => length(written).map(|count: u32| (count, count)),
        };
        let (kind, advice) = match name {
            "text" => (
                range(written, length).filter(|(_, most)| *most > 0).map(|(least, most)| Self::Text(least, most)),
                format!("give the fewest and the most characters, up to {MAX_INPUT_BYTES}, as in `text 2..20`"),
            ),
            "digits" | "secret" => (
                count().filter(|(least, _)| *least > 0).map(|(least, most)| if name == "secret" { Self::Secret(least, most) } else { Self::Digits(least, most) }),
                format!("give how many digits, from 1 to {MAX_INPUT_BYTES}, as in `{name} 4` or `{name} 4..6`"),
            ),
            "number" => (
                range(written, |text| Amount::bound(text).filter(|amount| amount.is_whole())).map(|(least, most)| Self::Number(least, most)),
                format!("give two whole numbers from 0 up, of at most {MAX_BOUND_DIGITS} digits with nothing between them, as in `number 10..70000`"),
            ),
            "money" => (
                range(written, Amount::bound).map(|(least, most)| Self::Money(least, most)),
                format!("give two amounts from 0 up, with a point before any decimals and at most {MAX_BOUND_DIGITS} digits before it, as in `money 0.50..70000`"),
            ),
            "phone" => (bounds.is_none().then_some(Self::Phone), "write `phone` alone, and then the text in double quotes".to_owned()),
            _ if bounds.is_none() => return Ok(Self::Date(None)),
            _ => (
                range(written, Bound::parse).map(|bounds| Self::Date(Some(bounds))),
                "give two dates, each like `2030-12-31`, `today` or `today-18y`, as in `date today..today+4w`; an offset ends in `d`, `w`, `m` or `y`".to_owned(),
            ),
        };
        match kind {
            Some(kind) if kind.is_reversed() => Err((
                format!("the range {} is empty", quoted(written)),
                "put the lower bound first".to_owned(),
            )),
            Some(kind) => Ok(kind),
            None if bounds.is_none() => Err((format!("`{name}` needs its bounds"), advice)),
            None => Err((format!("`{name}` cannot take {}", quoted(written)), advice)),
        }
    }

    pub(crate) fn is_secret(&self) -> bool {
        matches!(self, Self::Secret(..))
    }

    /// The length of its longest answer as it is shown.
    pub(super) fn size(&self) -> u32 {
        match *self {
            Self::Text(_, most) | Self::Digits(_, most) | Self::Secret(_, most) => most,
            Self::Number(_, most) => most.plain('.').len() as u32,
            Self::Money(least, most) => {
                most.grouped('.')
                    .len()
                    .max(most.just_below().max(least).grouped('.').len()) as u32
            }
            Self::Phone => phone::SIZE,
            Self::Date(_) => "DD/MM/YYYY".len() as u32,
        }
    }

    fn is_reversed(&self) -> bool {
        match self {
            Self::Text(least, most) | Self::Digits(least, most) | Self::Secret(least, most) => {
                least > most
            }
            Self::Number(least, most) | Self::Money(least, most) => least > most,
            Self::Date(Some((first, last))) => first.is_always_after(last),
            Self::Phone | Self::Date(None) => false,
        }
    }
}

fn range<T>(written: &str, bound: impl Fn(&str) -> Option<T>) -> Option<(T, T)> {
    let (least, most) = written.split_once("..")?;
    Some((bound(least)?, bound(most)?))
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(least, most) => write!(f, "text {least}..{most}"),
            Self::Digits(least, most) if least == most => write!(f, "digits {most}"),
            Self::Digits(least, most) => write!(f, "digits {least}..{most}"),
            Self::Secret(least, most) if least == most => write!(f, "secret {most}"),
            Self::Secret(least, most) => write!(f, "secret {least}..{most}"),
            Self::Number(least, most) => {
                write!(f, "number {}..{}", least.plain('.'), most.plain('.'))
            }
            Self::Money(least, most) => {
                write!(f, "money {}..{}", least.plain('.'), most.plain('.'))
            }
            Self::Phone => f.write_str("phone"),
            Self::Date(None) => f.write_str("date"),
            Self::Date(Some((first, last))) => write!(f, "date {first}..{last}"),
        }
    }
}

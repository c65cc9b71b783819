//! Counting: what a text costs, and whether that fits.

use std::fmt;
use std::ops::Add;
use std::str::FromStr;

use crate::gsm;

/// How the size of a screen is counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unit {
    /// UTF-8 bytes.
    #[default]
    Bytes,
    /// Septets while the text is all GSM 03.38; with any other character, UTF-16 in the same room.
    Gsm,
}

/// The text names no [`Unit`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the unit is `bytes` or `gsm`")]
#[non_exhaustive]
pub struct UnknownUnit;

impl FromStr for Unit {
    type Err = UnknownUnit;

    fn from_str(name: &str) -> Result<Self, UnknownUnit> {
        match name.to_ascii_lowercase().as_str() {
            "bytes" => Ok(Self::Bytes),
            "gsm" => Ok(Self::Gsm),
            _ => Err(UnknownUnit),
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Bytes => "bytes",
            Self::Gsm => "gsm",
        })
    }
}

/// How a text travels. `Display` gives the name of what is counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// Counted in bytes.
    Utf8,
    /// Counted in septets.
    Gsm7,
    /// Counted in 16-bit units.
    Ucs2,
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Utf8 => "bytes",
            Self::Gsm7 => "septets",
            Self::Ucs2 => "UCS-2 units",
        })
    }
}

/// How much of the size a text takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// The length of the text in its encoding.
    pub used: usize,
    /// The most that fits in that encoding, if there is a size.
    pub limit: Option<usize>,
    /// What the two numbers count.
    pub encoding: Encoding,
}

impl Usage {
    /// Whether the text is within the limit.
    pub fn fits(&self) -> bool {
        self.limit.is_none_or(|limit| self.used <= limit)
    }
}

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.limit {
            Some(limit) => write!(f, "{} of {limit} {}", self.used, self.encoding),
            None => write!(f, "{} {}", self.used, self.encoding),
        }
    }
}

/// The length of a text in both encodings that its unit can choose from. Costs add up.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cost {
    /// Bytes or septets. Never 0 for a text that is not empty.
    narrow: usize,
    /// UTF-16 units; counted under the `gsm` unit only.
    wide: usize,
    needs_wide: bool,
}

/// More than any screen holds, and small enough that sums of costs cannot overflow.
const ENORMOUS: usize = usize::MAX / 4;

impl Cost {
    const NEWLINE: Self = Self {
        narrow: 1,
        wide: 1,
        needs_wide: false,
    };

    /// The cost of a text that stands `copies` times.
    pub(crate) fn times(self, copies: usize) -> Self {
        Self {
            narrow: self.narrow.saturating_mul(copies).min(ENORMOUS),
            wide: self.wide.saturating_mul(copies).min(ENORMOUS),
            ..self
        }
    }

    /// The cost of two parts, with a newline between them unless one is empty.
    pub(crate) fn above(self, below: Self) -> Self {
        if self.narrow == 0 {
            below
        } else {
            self + below.with_newline()
        }
    }

    /// The cost of a part together with the newline that it brings, unless it is empty.
    pub(crate) fn with_newline(self) -> Self {
        if self.narrow == 0 {
            self
        } else {
            self + Self::NEWLINE
        }
    }

    fn of_gsm(character: char) -> Self {
        let septets = gsm::septets(character);
        Self {
            narrow: septets.unwrap_or(1),
            wide: character.len_utf16(),
            needs_wide: septets.is_none(),
        }
    }
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            narrow: self.narrow + other.narrow,
            wide: self.wide + other.wide,
            needs_wide: self.needs_wide || other.needs_wide,
        }
    }
}

/// A size in a unit.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    unit: Unit,
    narrow: usize,
    wide: usize,
}

impl Budget {
    /// A size of 0 holds anything.
    pub(crate) fn new(size: u32, unit: Unit) -> Self {
        match size {
            0 => Self {
                unit,
                narrow: usize::MAX,
                wide: usize::MAX,
            },
            _ => Self {
                unit,
                narrow: size as usize,
                wide: ((u64::from(size) * 7).div_ceil(8) / 2) as usize,
            },
        }
    }

    /// The room of one value, which is as many UTF-16 units as septets.
    pub(crate) fn of_value(size: u32, unit: Unit) -> Self {
        Self {
            unit,
            narrow: size as usize,
            wide: size as usize,
        }
    }

    /// Whether a text is too long in every encoding, so that no longer one can fit.
    pub(crate) fn is_beyond_reach(self, cost: Cost) -> bool {
        match self.unit {
            Unit::Bytes => cost.narrow > self.narrow,
            Unit::Gsm => cost.wide > self.narrow,
        }
    }

    pub(crate) fn cost(self, text: &str) -> Cost {
        match self.unit {
            Unit::Bytes => Cost {
                narrow: text.len(),
                ..Cost::default()
            },
            Unit::Gsm => gsm_cost(text),
        }
    }

    pub(crate) fn holds(self, cost: Cost) -> bool {
        if cost.needs_wide {
            cost.wide <= self.wide
        } else {
            cost.narrow <= self.narrow
        }
    }

    pub(crate) fn usage(self, cost: Cost) -> Usage {
        let (used, limit, encoding) = match self.unit {
            Unit::Bytes => (cost.narrow, self.narrow, Encoding::Utf8),
            Unit::Gsm if cost.needs_wide => (cost.wide, self.wide, Encoding::Ucs2),
            Unit::Gsm => (cost.narrow, self.narrow, Encoding::Gsm7),
        };
        Usage {
            used,
            limit: (limit != usize::MAX).then_some(limit),
            encoding,
        }
    }

    /// The length in bytes of the longest prefix of `text` that fits `copies` times beside `fixed`.
    #[inline(always)]
    pub(crate) fn longest_prefix(self, text: &str, copies: usize, fixed: Cost) -> usize {
        match self.unit {
            _ if self.narrow == usize::MAX => text.len(),
            Unit::Bytes => {
                text.floor_char_boundary(self.narrow.saturating_sub(fixed.narrow) / copies.max(1))
            }
            Unit::Gsm => {
                let mut cost = fixed;
                let mut overflows = |character| {
                    cost = cost + Cost::of_gsm(character).times(copies);
                    !self.holds(cost)
                };
                text.char_indices()
                    .find(|(_, character)| overflows(*character))
                    .map_or(text.len(), |(at, _)| at)
            }
        }
    }
}

// Kept apart, it lets the count of bytes be inlined.
#[inline(never)]
fn gsm_cost(text: &str) -> Cost {
    // Most texts hold only these, which take one septet each.
    if text
        .bytes()
        .all(|byte| matches!(byte, b'\n' | b' '..=b'Z' | b'a'..=b'z'))
    {
        return Cost {
            narrow: text.len(),
            wide: text.len(),
            needs_wide: false,
        };
    }
    text.chars()
        .map(Cost::of_gsm)
        .fold(Cost::default(), Add::add)
}

//! Whole numbers and money.

use crate::MAX_BOUND_DIGITS;

/// A number from 0 up, counted in hundredths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Amount(u128);

impl Amount {
    pub(super) fn whole(units: u64) -> Self {
        Self(u128::from(units) * 100)
    }

    /// Reads a bound as a flow writes it.
    pub(super) fn bound(text: &str) -> Option<Self> {
        Self::read(text, '.', true).filter(|_| !text.contains(','))
    }

    /// Reads what was typed. Groups of three digits may stand apart, by a space or by the other mark.
    pub(super) fn read(input: &str, decimal_mark: char, takes_decimals: bool) -> Option<Self> {
        let (whole, hundredths) = match input.split_once(decimal_mark) {
            None => (input, 0),
            Some((whole, decimals))
                if takes_decimals && is_digits(decimals) && decimals.len() <= 2 =>
            {
                (
                    whole,
                    decimals.parse::<u128>().ok()? * if decimals.len() == 1 { 10 } else { 1 },
                )
            }
            Some(_) => return None,
        };
        let mut groups = whole.split(|character: char| {
            character == group_mark(decimal_mark) || character.is_whitespace()
        });
        let first = groups.next().filter(|first| is_digits(first))?;
        // In `0,500` the comma can only have been meant as a decimal mark.
        let is_grouped_well = first.len() <= 3 && !first.starts_with('0');
        if !groups.all(|group| is_grouped_well && group.len() == 3 && is_digits(group)) {
            return None;
        }
        let mut digits = whole
            .bytes()
            .filter(u8::is_ascii_digit)
            .skip_while(|digit| *digit == b'0');
        let units = digits
            .by_ref()
            .take(MAX_BOUND_DIGITS)
            .fold(0, |units, digit| units * 10 + u128::from(digit - b'0'));
        digits
            .next()
            .is_none()
            .then_some(Self(units * 100 + hundredths))
    }

    pub(super) fn is_whole(self) -> bool {
        self.0.is_multiple_of(100)
    }

    /// The amount one hundredth less, which has decimals if this one has none.
    pub(super) fn just_below(self) -> Self {
        Self(self.0.saturating_sub(1))
    }

    /// The digits alone, with decimals only if it has any.
    pub(super) fn plain(self, decimal_mark: char) -> String {
        self.with_decimals((self.0 / 100).to_string(), decimal_mark)
    }

    /// The value of money, which always has a point and two decimals.
    pub(super) fn money_value(self) -> String {
        format!("{}.{:02}", self.0 / 100, self.0 % 100)
    }

    /// Money as it is shown, in groups of three.
    pub(super) fn grouped(self, decimal_mark: char) -> String {
        let mut digits = (self.0 / 100).to_string();
        for at in (1..digits.len()).rev().skip(2).step_by(3) {
            digits.insert(at, group_mark(decimal_mark));
        }
        self.with_decimals(digits, decimal_mark)
    }

    fn with_decimals(self, whole: String, decimal_mark: char) -> String {
        if self.is_whole() {
            whole
        } else {
            format!("{whole}{decimal_mark}{:02}", self.0 % 100)
        }
    }
}

fn group_mark(decimal_mark: char) -> char {
    if decimal_mark == ',' { '.' } else { ',' }
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

use std::cmp::Ordering;

use vise_state::Session;

use super::value_of;

/// The condition of an `if` or of an entry.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Condition {
    /// The name's value is not empty.
    Name(String),
    /// The flag is set.
    Flag(u32),
    /// The name's value compares so with a literal.
    Compare(String, Comparison, Literal),
    /// The condition does not hold.
    Not(Box<Condition>),
    /// All of them hold.
    All(Vec<Condition>),
    /// One of them holds.
    Any(Vec<Condition>),
}

/// An operator. `a != b` is `not (a = b)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// `=`
    Equal,
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
}

/// What a value is compared with.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Literal {
    /// It is compared as text, character by character.
    Text(String),
    /// It is compared as a number, exactly. No comparison holds for a value that is no number.
    Number(String),
}

impl Condition {
    /// Whether it holds in a session.
    pub fn holds(&self, session: &Session) -> bool {
        match self {
            Self::Name(name) => !value_of(session, name).is_empty(),
            Self::Flag(flag) => session.flags.get(*flag),
            Self::Compare(name, comparison, literal) => {
                comparison.holds(value_of(session, name), literal)
            }
            Self::Not(inner) => !inner.holds(session),
            Self::All(parts) => parts.iter().all(|part| part.holds(session)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(session)),
        }
    }
}

impl Comparison {
    /// Whether a value compares so with a literal.
    pub fn holds(self, value: &str, literal: &Literal) -> bool {
        let order = match literal {
            Literal::Text(text) => Some(value.cmp(text)),
            Literal::Number(number) => compare_numbers(value, number),
        };
        order.is_some_and(|order| match self {
            Self::Equal => order.is_eq(),
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
        })
    }
}

/// Digits are compared as they are written, because an account number may be too long for a float.
fn compare_numbers(left: &str, right: &str) -> Option<Ordering> {
    Some(match (decimal(left)?, decimal(right)?) {
        ((false, left), (false, right)) => left.cmp(&right),
        ((true, left), (true, right)) => right.cmp(&left),
        ((true, _), (false, _)) => Ordering::Less,
        ((false, _), (true, _)) => Ordering::Greater,
    })
}

/// The number of whole digits, those digits, and the decimals. They sort as the number does.
type Magnitude<'a> = (usize, &'a str, &'a str);

/// Whether a number is below zero, and its magnitude.
fn decimal(text: &str) -> Option<(bool, Magnitude<'_>)> {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (whole, decimals) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    if !is_digits(whole) || !is_digits(decimals) {
        return None;
    }
    let (whole, decimals) = (
        whole.trim_start_matches('0'),
        decimals.trim_end_matches('0'),
    );
    let is_zero = whole.is_empty() && decimals.is_empty();
    Some((
        unsigned.len() < text.len() && !is_zero,
        (whole.len(), whole, decimals),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_compared_exactly() {
        let rising = [
            "-10",
            "-9.5",
            "-0",
            "0.05",
            "0.5",
            "007",
            "12345678901234567890",
            "12345678901234567891",
        ];
        for (at, left) in rising.iter().enumerate() {
            for (other, right) in rising.iter().enumerate() {
                assert_eq!(
                    compare_numbers(left, right),
                    Some(at.cmp(&other)),
                    "{left} {right}"
                );
            }
        }
        assert_eq!(compare_numbers("7.00", "7"), Some(Ordering::Equal));
        for text in ["", "-", "1e3", "+1", ".5", "5.", "1,000", "inf"] {
            assert_eq!(compare_numbers(text, "1"), None, "{text}");
        }
    }
}

//! The conditions of `#if` and `#unless`.

use std::cmp::Ordering;

use crate::Value;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expression {
    /// The index of a placeholder.
    Symbol(usize),
    Text(String),
    Number(f64),
    Call(Helper, Vec<Expression>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Helper {
    Eq,
    Ne,
    Gt,
    Gte,
    Lt,
    Lte,
    And,
    Or,
    Not,
    Len,
}

impl Helper {
    /// The helper of this name, if it takes this many operands.
    pub(super) fn find(name: &str, operands: usize) -> Option<Self> {
        Some(match (name, operands) {
            ("eq", 2) => Self::Eq,
            ("ne", 2) => Self::Ne,
            ("gt", 2) => Self::Gt,
            ("gte", 2) => Self::Gte,
            ("lt", 2) => Self::Lt,
            ("lte", 2) => Self::Lte,
            ("and", 2..) => Self::And,
            ("or", 2..) => Self::Or,
            ("not", 1) => Self::Not,
            ("len", 1) => Self::Len,
            _ => return None,
        })
    }
}

/// A truth value is the number 1 or 0.
#[derive(Clone, Copy)]
enum Outcome<'a> {
    Text(&'a str),
    Number(f64),
}

impl Expression {
    /// Empty text and the number 0 are false.
    pub(crate) fn holds(&self, values: &[Value<'_>]) -> bool {
        match self.evaluate(values) {
            Outcome::Text(text) => !text.is_empty(),
            Outcome::Number(number) => number != 0.0,
        }
    }

    /// Whether every symbol in it passes a test.
    pub(crate) fn names_only(&self, is_known: &impl Fn(usize) -> bool) -> bool {
        match self {
            Self::Symbol(slot) => is_known(*slot),
            Self::Text(_) | Self::Number(_) => true,
            Self::Call(_, operands) => operands.iter().all(|operand| operand.names_only(is_known)),
        }
    }

    /// If all that it asks is whether a symbol equals a text: the two, and what it gives when they are equal.
    pub(crate) fn as_equality(&self) -> Option<(usize, &str, bool)> {
        match self {
            Self::Symbol(slot) => Some((*slot, "", false)),
            Self::Call(helper, operands) => match (helper, operands.as_slice()) {
                (Helper::Not, [inner]) => inner
                    .as_equality()
                    .map(|(slot, text, holds)| (slot, text, !holds)),
                (
                    Helper::Eq | Helper::Ne,
                    [Self::Symbol(slot), Self::Text(text)] | [Self::Text(text), Self::Symbol(slot)],
                ) => Some((*slot, text, *helper == Helper::Eq)),
                _ => None,
            },
            Self::Text(_) | Self::Number(_) => None,
        }
    }

    fn evaluate<'a>(&'a self, values: &[Value<'a>]) -> Outcome<'a> {
        let (helper, operands) = match self {
            Self::Symbol(slot) => {
                return Outcome::Text(values.get(*slot).map_or("", |value| value.compared));
            }
            Self::Text(text) => return Outcome::Text(text),
            Self::Number(number) => return Outcome::Number(*number),
            Self::Call(helper, operands) => (helper, operands),
        };
        let operand = |index: usize| {
            operands
                .get(index)
                .map_or(Outcome::Text(""), |found| found.evaluate(values))
        };
        let order = || compare(operand(0), operand(1));
        let truth = match helper {
            Helper::Eq => order().is_some_and(Ordering::is_eq),
            Helper::Ne => order().is_none_or(Ordering::is_ne),
            Helper::Gt => order().is_some_and(Ordering::is_gt),
            Helper::Gte => order().is_some_and(Ordering::is_ge),
            Helper::Lt => order().is_some_and(Ordering::is_lt),
            Helper::Lte => order().is_some_and(Ordering::is_le),
            Helper::And => operands.iter().all(|operand| operand.holds(values)),
            Helper::Or => operands.iter().any(|operand| operand.holds(values)),
            Helper::Not => !operands.iter().all(|operand| operand.holds(values)),
            Helper::Len => match operand(0) {
                Outcome::Text(text) => return Outcome::Number(text.chars().count() as f64),
                Outcome::Number(_) => false,
            },
        };
        Outcome::Number(f64::from(truth))
    }
}

/// Text beside a number is read as a number.
fn compare(left: Outcome<'_>, right: Outcome<'_>) -> Option<Ordering> {
    let number = |outcome| match outcome {
        Outcome::Text(text) => str::parse::<f64>(text).ok(),
        Outcome::Number(number) => Some(number),
    };
    match (left, right) {
        (Outcome::Text(left), Outcome::Text(right)) => Some(left.cmp(right)),
        _ => number(left)?.partial_cmp(&number(right)?),
    }
}

use std::str::FromStr;

use vise_engine::{Failure, Flag, Outcome, Reply};
use vise_state::flow::Row;

use super::error::ParseError;
use super::pairs;
use super::pattern::unescape;

/// A result that stands in for a handler's, read from what follows `handler` in a transcript.
///
/// ```
/// let replacement: vise_audit::transcript::Replacement = "check_pin set wrong_pin = Wrong PIN".parse()?;
/// assert_eq!(replacement.outcome, Some(Ok(vise_engine::Reply::new("Wrong PIN").set("wrong_pin"))));
/// # Ok::<(), vise_audit::transcript::ParseError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Replacement {
    /// The symbol.
    pub symbol: String,
    /// `None` gives the symbol back to its real handler.
    pub outcome: Option<Outcome>,
}

const FORMS: &str = "write `handler SYMBOL = TEXT`, `handler SYMBOL set FLAG reset FLAG = TEXT`, \
                     `handler SYMBOL accepts`, `handler SYMBOL refuses = REASON`, \
                     `handler SYMBOL rows = ID: LABEL | ID: LABEL`, `handler SYMBOL fails 7` or `handler SYMBOL real`";

impl FromStr for Replacement {
    type Err = ParseError;

    fn from_str(written: &str) -> Result<Self, ParseError> {
        replacement(written).ok_or_else(|| ParseError {
            line: 1,
            message: FORMS.into(),
        })
    }
}

fn replacement(written: &str) -> Option<Replacement> {
    let (head, content) = written
        .split_once('=')
        .map_or((written, None), |(head, content)| (head, Some(content)));
    let words: Vec<&str> = head.split_whitespace().collect();
    let (symbol, words) = words.split_first()?;
    let outcome = match (words, content) {
        (["real"], None) => None,
        (["fails"], None) => Some(Err(Failure::status(0))),
        (["fails", status], None) => Some(Err(Failure::status(status.parse().ok()?))),
        ([], None) => return None,
        _ => Some(Ok(reply(words, content.unwrap_or_default())?)),
    };
    Some(Replacement {
        symbol: (*symbol).to_owned(),
        outcome,
    })
}

fn reply(words: &[&str], text: &str) -> Option<Reply> {
    let content = unescape(text.trim());
    let (mut reply, mut words) = match words {
        ["accepts", rest @ ..] => (Reply::accept(), rest),
        ["refuses", rest @ ..] => (Reply::refuse(&content), rest),
        ["rows", rest @ ..] => (Reply::rows(text.split('|').filter_map(row)), rest),
        _ => (Reply::default(), words),
    };
    if reply.refusal.is_none() && reply.rows.is_empty() {
        reply.content = content;
    }
    while let ["field", name, value, rest @ ..] = words {
        reply = reply.field(
            &unescape(name),
            if *value == "\"\"" {
                String::new()
            } else {
                unescape(value)
            },
        );
        words = rest;
    }
    let mut sets = None;
    for word in words {
        match *word {
            "set" | "reset" => sets = Some(*word == "set"),
            _ if sets? => reply.set.push(flag(word)),
            _ => reply.reset.push(flag(word)),
        }
    }
    Some(reply)
}

/// Reads `ID: LABEL; FIELD: VALUE`.
fn row(written: &str) -> Option<Row> {
    let mut pairs = pairs::read(written).into_iter();
    let (id, label) = pairs.next()?;
    Some(
        pairs.fold(Row::new(id, unescape(label)), |row, (name, value)| {
            row.field(&name, unescape(value))
        }),
    )
}

fn flag(word: &str) -> Flag {
    word.parse()
        .map_or_else(|_| word.to_owned().into(), Flag::Number)
}

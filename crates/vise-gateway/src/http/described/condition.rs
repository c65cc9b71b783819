use serde::Deserialize;

use crate::http::fields::Field;

/// A test of one field. With no value to compare, any request that has the field passes.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "Written")]
pub(super) struct Condition {
    pub(super) field: String,
    words: Vec<String>,
    at_least: Option<i64>,
}

impl Condition {
    pub(super) fn holds_for(&self, field: Field<'_>) -> bool {
        let is_high = |least| {
            field
                .text()
                .trim()
                .parse()
                .is_ok_and(|number: i64| number >= least)
        };
        let is_any = self.words.is_empty() && self.at_least.is_none();
        field.value.is_some()
            && (is_any
                || self.words.iter().any(|word| field.is(word))
                || self.at_least.is_some_and(is_high))
    }

    pub(super) fn shares_a_value_with(&self, other: &Self) -> bool {
        let is_shared = |word: &String| {
            other
                .words
                .iter()
                .any(|theirs| theirs.eq_ignore_ascii_case(word))
        };
        self == other
            || self.field.eq_ignore_ascii_case(&other.field) && self.words.iter().any(is_shared)
    }
}

#[derive(Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a test such as { field = \"type\", is = 1 }"
)]
struct Written {
    field: String,
    is: Option<Values>,
    at_least: Option<i64>,
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "`is` takes a text, a whole number, a boolean or a list of them"
)]
enum Values {
    Text(String),
    Number(i64),
    Boolean(bool),
    List(Vec<Values>),
}

impl Values {
    fn words(self) -> Vec<String> {
        match self {
            Self::Text(text) => vec![text],
            Self::Number(number) => vec![number.to_string()],
            Self::Boolean(value) => vec![value.to_string(), u8::from(value).to_string()],
            Self::List(values) => values.into_iter().flat_map(Self::words).collect(),
        }
    }
}

impl TryFrom<Written> for Condition {
    type Error = &'static str;

    fn try_from(
        Written {
            field,
            is,
            at_least,
        }: Written,
    ) -> Result<Self, &'static str> {
        let words = is.map(Values::words);
        if field.is_empty() || words.as_ref().is_some_and(Vec::is_empty) {
            return Err(
                "no request can pass this test; write one such as { field = \"type\", is = 1 }",
            );
        }
        Ok(Self {
            field,
            words: words.unwrap_or_default(),
            at_least,
        })
    }
}

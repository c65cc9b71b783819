use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, Deserializer, IgnoredAny, MapAccess, Visitor};
use vise_store::MAX_SESSION_ID_BYTES;

use super::Flaw;

/// The most fields that any format reads.
const MAX_FIELDS: usize = 6;

/// The longest subscriber's number or call id. Less than a store takes, to leave room for a country code.
const MAX_ID_BYTES: usize = MAX_SESSION_ID_BYTES - 5;

/// The fields of a request that its format reads, each as text.
///
/// Names match in any letter case, other fields are passed over, and `null` is as good as absent.
pub(crate) struct Fields<'a> {
    names: &'a [String],
    values: [Option<Cow<'a, str>>; MAX_FIELDS],
}

/// The parts of a request that may hold its fields.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub(crate) body: &'a [u8],
    pub(crate) query: &'a str,
}

#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    name: &'a str,
    pub(super) value: Option<&'a str>,
}

impl<'a> Fields<'a> {
    /// Reads a form or JSON body, or the query if the body is empty. Content types are too often wrong to go by.
    pub(super) fn from_any(names: &'a [String], source: Source<'a>) -> Result<Self, Flaw> {
        let form = match source.body.trim_ascii() {
            [b'{', ..] => return Self::from_json(names, source.body),
            [] => source.query.as_bytes(),
            _ => source.body,
        };
        let mut fields = Self {
            names,
            values: Default::default(),
        };
        for (name, value) in form_urlencoded::parse(form) {
            if let Some(slot) = fields.slot(&name) {
                *slot = Some(value);
            }
        }
        Ok(fields)
    }

    pub(super) fn from_json(names: &'a [String], body: &'a [u8]) -> Result<Self, Flaw> {
        let mut reader = serde_json::Deserializer::from_slice(
            body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body),
        );
        let fields = reader.deserialize_map(Self {
            names,
            values: Default::default(),
        });
        // serde's own message would quote the body.
        fields.and_then(|fields| reader.end().map(|()| fields)).map_err(|error| {
            let (line, column) = (error.line(), error.column());
            format!("the body is no JSON object of texts, numbers and booleans; see line {line}, column {column}")
        })
    }

    /// The first fields, in the order of the names.
    pub(super) fn each<const N: usize>(&self) -> [Field<'_>; N] {
        std::array::from_fn(|at| Field {
            name: self.names.get(at).map_or("", String::as_str),
            value: self.values.get(at).and_then(Option::as_deref),
        })
    }

    fn slot(&mut self, name: &str) -> Option<&mut Option<Cow<'a, str>>> {
        self.values.get_mut(
            self.names
                .iter()
                .position(|wanted| wanted.eq_ignore_ascii_case(name))?,
        )
    }
}

impl<'a> Field<'a> {
    pub(super) fn text(self) -> &'a str {
        self.value.unwrap_or("")
    }

    pub(super) fn id(self) -> Result<&'a str, Flaw> {
        self.optional_id()?
            .ok_or_else(|| self.flaw("is missing or empty"))
    }

    pub(super) fn optional_id(self) -> Result<Option<&'a str>, Flaw> {
        let id = self.text().trim();
        if id.len() > MAX_ID_BYTES || id.contains(char::is_control) {
            return Err(self.flaw(&format!(
                "has a control character, or over {MAX_ID_BYTES} bytes"
            )));
        }
        Ok(Some(id).filter(|id| !id.is_empty()))
    }

    pub(super) fn is(self, word: &str) -> bool {
        self.text().trim().eq_ignore_ascii_case(word)
    }

    pub(super) fn boolean(self) -> Result<bool, Flaw> {
        match (
            self.is("true") || self.is("1"),
            self.is("false") || self.is("0"),
        ) {
            (false, false) => Err(self.flaw("must be true or false")),
            (is_true, _) => Ok(is_true),
        }
    }

    pub(super) fn count(self) -> Result<Option<u32>, Flaw> {
        let written = Some(self.text().trim()).filter(|text| !text.is_empty());
        written
            .map(str::parse)
            .transpose()
            .map_err(|_| self.flaw("must be a whole number from 0 to 4294967295"))
    }

    pub(super) fn flaw(self, what: &str) -> Flaw {
        format!("`{}` {what}", self.name)
    }
}

impl<'de> Visitor<'de> for Fields<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(Scalar(name)) = map.next_key()? {
            match self.slot(name.as_deref().unwrap_or("")) {
                Some(slot) => *slot = map.next_value::<Scalar<'de>>()?.0,
                None => drop(map.next_value::<IgnoredAny>()?),
            }
        }
        Ok(self)
    }
}

/// A JSON string, number or boolean as text, or `null`. It is its own visitor.
struct Scalar<'a>(Option<Cow<'a, str>>);

impl<'de> Deserialize<'de> for Scalar<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self(None))
    }
}

impl Scalar<'_> {
    fn written<E>(value: impl ToString) -> Result<Self, E> {
        Ok(Self(Some(value.to_string().into())))
    }
}

impl<'de> Visitor<'de> for Scalar<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a text, a number or a boolean")
    }

    fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Self, E> {
        Ok(Self(Some(text.into())))
    }

    fn visit_str<E>(self, text: &str) -> Result<Self, E> {
        Self::written(text)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Self, E> {
        Ok(Self(Some(if value { "true" } else { "false" }.into())))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Self, E> {
        Self::written(number)
    }

    fn visit_i64<E>(self, number: i64) -> Result<Self, E> {
        Self::written(number)
    }

    fn visit_f64<E>(self, number: f64) -> Result<Self, E> {
        Self::written(number)
    }

    fn visit_unit<E>(self) -> Result<Self, E> {
        Ok(self)
    }
}

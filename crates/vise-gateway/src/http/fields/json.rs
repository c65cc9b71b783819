use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::values::Fields;
use crate::http::charset::Charset;

pub(super) fn read(body: &[u8], charset: Charset, fields: &mut Fields<'_>) -> Result<(), String> {
    let decoded = (charset != Charset::UTF_8).then(|| charset.decode(body));
    let mut reader =
        serde_json::Deserializer::from_slice(decoded.as_deref().map_or(body, str::as_bytes));
    let read = reader.deserialize_map(Place {
        fields,
        path: &mut String::new(),
    });
    // serde's own message would quote the body.
    read.and_then(|()| reader.end()).map_err(|error| {
        let (line, column) = (error.line(), error.column());
        format!("the body is no JSON object of texts, numbers and booleans; see line {line}, column {column}")
    })
}

/// Takes the value at a path into the fields.
struct Place<'a, 'n> {
    fields: &'a mut Fields<'n>,
    path: &'a mut String,
}

#[derive(Deserialize)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

impl Place<'_, '_> {
    fn literal<E>(self, value: impl ToString) -> Result<(), E> {
        self.fields.set_literal(self.path, value);
        Ok(())
    }

    fn nested<E: Error>(&mut self) -> Result<(), E> {
        let is_allowed = self.fields.set_nested(self.path);
        is_allowed
            .then_some(())
            .ok_or_else(|| E::custom("the field is nested"))
    }
}

impl<'de> DeserializeSeed<'de> for Place<'_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Place<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<(), A::Error> {
        self.nested()?;
        let Self { fields, path } = self;
        let outer = path.len();
        while let Some(Key(key)) = map.next_key()? {
            path.extend([if outer == 0 { "" } else { "." }, &key]);
            if !path.is_empty() && fields.wants(path) {
                map.next_value_seed(Place { fields, path })?;
            } else {
                map.next_value::<IgnoredAny>()?;
            }
            path.truncate(outer);
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, list: A) -> Result<(), A::Error> {
        self.nested()?;
        IgnoredAny.visit_seq(list).map(drop)
    }

    fn visit_str<E>(self, text: &str) -> Result<(), E> {
        self.fields.set_text(self.path, text);
        Ok(())
    }

    fn visit_bool<E>(self, value: bool) -> Result<(), E> {
        self.literal(value)
    }

    fn visit_u64<E>(self, number: u64) -> Result<(), E> {
        self.literal(number)
    }

    fn visit_i64<E>(self, number: i64) -> Result<(), E> {
        self.literal(number)
    }

    fn visit_f64<E>(self, number: f64) -> Result<(), E> {
        self.literal(number)
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        Ok(())
    }
}

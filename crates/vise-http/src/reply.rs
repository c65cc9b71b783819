//! What a back end answers, and what that does to the session.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use vise_engine::{Call, Failure, Flag, Outcome, Reply};
use vise_state::flow::Row;

/// What a reply may hold, for the message about one that cannot be read.
pub(crate) const SHAPE: &str = "a JSON object with no more than `content` and `refuse` (texts), `accept` (a boolean), \
    `set` and `reset` (lists of flags), `data` (texts or nulls by key), `fields` (texts or numbers by name), \
    `rows` (a list of objects with `id`, `label` and `fields`), `save` (answers by form) and `fail` (a number)";

/// Unknown fields are refused, or `{"error": "no funds"}` would pass for success.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Received {
    content: Option<String>,
    refuse: Option<String>,
    accept: Option<bool>,
    rows: Option<Vec<WrittenRow>>,
    fields: Option<Values>,
    save: Option<InOrder<Values>>,
    set: Option<Vec<WrittenFlag>>,
    reset: Option<Vec<WrittenFlag>>,
    data: Option<BTreeMap<String, Option<String>>>,
    fail: Option<i64>,
}

impl Received {
    pub(crate) fn apply(self, call: &mut Call<'_>) -> Outcome {
        // Deletions come first, since they may make the room.
        let (deleted, written): (Vec<_>, Vec<_>) = self
            .data
            .into_iter()
            .flatten()
            .partition(|(_, value)| value.is_none());
        for (key, value) in deleted.into_iter().chain(written) {
            match value {
                Some(value) => call.data_mut().set(key, value)?,
                None => drop(call.data_mut().remove(&key)),
            }
        }
        for (form, answers) in self.save.into_iter().flat_map(|forms| forms.0) {
            call.save(&form, texts(Some(answers)))?;
        }
        if let Some(status) = self.fail {
            return Err(Failure::status(status));
        }
        let mut reply = Reply::new(self.content.unwrap_or_default());
        [reply.set, reply.reset] = [self.set, self.reset]
            .map(|flags| flags.into_iter().flatten().map(Flag::from).collect());
        reply.refusal = self.refuse;
        reply.accepts = self.accept.unwrap_or(false);
        reply.rows = self.rows.into_iter().flatten().map(Row::from).collect();
        Ok(texts(self.fields).fold(reply, |reply, (name, value)| reply.field(&name, value)))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum WrittenFlag {
    Number(u32),
    Name(String),
}

impl From<WrittenFlag> for Flag {
    fn from(flag: WrittenFlag) -> Self {
        match flag {
            WrittenFlag::Number(number) => number.into(),
            WrittenFlag::Name(name) => name.into(),
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenRow {
    id: Value,
    label: Option<Value>,
    fields: Option<Values>,
}

impl From<WrittenRow> for Row {
    fn from(WrittenRow { id, label, fields }: WrittenRow) -> Self {
        let row = Self::new(
            id.into_text(),
            label.map(Value::into_text).unwrap_or_default(),
        );
        texts(fields).fold(row, |row, (name, value)| row.field(&name, value))
    }
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Value {
    Text(String),
    Number(serde_json::Number),
}

impl Value {
    fn into_text(self) -> String {
        match self {
            Self::Text(text) => text,
            Self::Number(number) => number.to_string(),
        }
    }
}

/// Values by name. One that is `null` is left out.
type Values = InOrder<Option<Value>>;

fn texts(values: Option<Values>) -> impl Iterator<Item = (String, String)> {
    let pairs = values.into_iter().flat_map(|values| values.0);
    pairs.filter_map(|(name, value)| Some((name, value?.into_text())))
}

/// An object's entries in the order in which they were written, which becomes that of a form's columns.
struct InOrder<V>(Vec<(String, V)>);

impl<'de, V: Deserialize<'de>> Deserialize<'de> for InOrder<V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Entries(PhantomData))
    }
}

struct Entries<V>(PhantomData<V>);

impl<'de, V: Deserialize<'de>> Visitor<'de> for Entries<V> {
    type Value = InOrder<V>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<InOrder<V>, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose())
            .collect::<Result<_, _>>()
            .map(InOrder)
    }
}

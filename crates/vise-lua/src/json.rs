//! Converts between Lua values and JSON.

use std::collections::BTreeMap;
use std::ptr;

use mlua::{LightUserData, Lua, Table, Value};
use serde_json::Value as Json;

use crate::meter;
use crate::values::{kind_of, text};

/// The longest JSON text that is read, and about the longest that is written.
const MAX_JSON_BYTES: usize = 4 * 1024 * 1024;
/// How deep tables may nest, which also catches one that holds itself.
const MAX_JSON_DEPTH: usize = 64;
/// What one value counts for, as bytes and as instructions, besides its text.
const VALUE_COST: usize = 8;

/// `vise.json.null`.
pub(crate) const NULL: Value = Value::LightUserData(LightUserData(ptr::null_mut()));
/// `vise.json.empty_array`.
pub(crate) const EMPTY_ARRAY: Value =
    Value::LightUserData(LightUserData(ptr::without_provenance_mut(1)));

pub(crate) fn decode(lua: &Lua, text: &[u8]) -> mlua::Result<Value> {
    if text.len() > MAX_JSON_BYTES {
        return Err(too_long());
    }
    meter::charge(lua, text.len() as u64)?;
    let json = serde_json::from_slice(text)
        .map_err(|error| mlua::Error::runtime(format!("the text is not JSON: {error}")))?;
    to_lua(lua, &json)
}

pub(crate) fn to_lua(lua: &Lua, json: &Json) -> mlua::Result<Value> {
    Ok(match json {
        Json::Null => Value::Nil,
        Json::Bool(value) => Value::Boolean(*value),
        Json::Number(number) => match number.as_i64() {
            Some(integer) => Value::Integer(integer),
            None => Value::Number(number.as_f64().unwrap_or(f64::NAN)),
        },
        Json::String(text) => Value::String(lua.create_string(text)?),
        Json::Array(items) => {
            let table = lua.create_table_with_capacity(items.len(), 0)?;
            for item in items {
                // A nil would cut the list short.
                table.raw_push(if item.is_null() {
                    NULL
                } else {
                    to_lua(lua, item)?
                })?;
            }
            Value::Table(table)
        }
        Json::Object(fields) => {
            let table = lua.create_table_with_capacity(0, fields.len())?;
            for (key, field) in fields {
                table.raw_set(key.as_str(), to_lua(lua, field)?)?;
            }
            Value::Table(table)
        }
    })
}

/// Keys come out sorted, so that a request that is tried again has the same body.
pub(crate) fn encode(lua: &Lua, value: Value) -> mlua::Result<String> {
    let mut encoder = Encoder { size: 0 };
    let json = encoder.value(value, 0);
    meter::charge(lua, encoder.size.min(MAX_JSON_BYTES) as u64)?;
    Ok(json?.to_string())
}

struct Encoder {
    /// The size so far. It is counted on the way, since tables that share parts can make a huge text.
    size: usize,
}

impl Encoder {
    fn value(&mut self, value: Value, depth: usize) -> mlua::Result<Json> {
        self.count(&value)?;
        match value {
            Value::Nil => Ok(Json::Null),
            Value::LightUserData(_) if value == NULL => Ok(Json::Null),
            Value::LightUserData(_) => Ok(Json::Array(Vec::new())),
            Value::Boolean(value) => Ok(value.into()),
            Value::Integer(number) => Ok(number.into()),
            Value::Number(number) if number.is_finite() => Ok(number.into()),
            Value::Number(_) => Err(cannot_hold("NaN or infinity")),
            Value::String(_) => text(&value, "a string for JSON").map(Json::String),
            Value::Table(table) if depth < MAX_JSON_DEPTH => self.table(&table, depth + 1),
            Value::Table(_) => Err(cannot_hold(&format!(
                "a table that holds itself, or tables nested more than {MAX_JSON_DEPTH} deep"
            ))),
            other => Err(cannot_hold(kind_of(&other))),
        }
    }

    fn table(&mut self, table: &Table, depth: usize) -> mlua::Result<Json> {
        let (mut items, mut fields) = (BTreeMap::new(), BTreeMap::new());
        table.for_each(|key: Value, value: Value| {
            let value = self.value(value, depth)?;
            if let Value::Integer(place) = key {
                items.insert(place, value);
            } else {
                self.count(&key)?;
                fields.insert(text(&key, "a key for JSON")?, value);
            }
            Ok(())
        })?;
        if items.is_empty() {
            Ok(Json::Object(fields.into_iter().collect()))
        } else if fields.is_empty() && items.keys().zip(1..).all(|(key, place)| *key == place) {
            Ok(Json::Array(items.into_values().collect()))
        } else {
            Err(cannot_hold(
                "a list with gaps or with named fields; use string keys, or vise.json.null",
            ))
        }
    }

    fn count(&mut self, value: &Value) -> mlua::Result<()> {
        self.size += VALUE_COST + value.as_string().map_or(0, |text| text.as_bytes().len());
        if self.size > MAX_JSON_BYTES {
            Err(too_long())
        } else {
            Ok(())
        }
    }
}

fn cannot_hold(what: &str) -> mlua::Error {
    mlua::Error::runtime(format!("JSON cannot hold {what}"))
}

fn too_long() -> mlua::Error {
    mlua::Error::runtime(format!(
        "the JSON is longer than the limit of {MAX_JSON_BYTES} bytes"
    ))
}

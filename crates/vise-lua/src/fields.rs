//! Reads tables of named values: a result's `rows` and `fields`, and the answers of `ctx:save`.

use std::collections::BTreeMap;

use mlua::{Lua, Value};
use vise_engine::Row;

use crate::json::EMPTY_ARRAY;
use crate::values::{name_of, table, text, wrong_type};

/// The most that the rows and fields of one result, or the answers of one form, may take.
const MAX_BYTES: usize = 4 * 1024 * 1024;
/// What each name and value counts for, besides its text.
const BYTES_PER_TEXT: usize = 16;

/// Copies values out of Lua. It counts their size, since many rows can share one long string there.
pub(crate) struct FieldReader<'a> {
    lua: &'a Lua,
    pub(crate) bytes: usize,
}

impl<'a> FieldReader<'a> {
    pub(crate) fn new(lua: &'a Lua) -> Self {
        Self { lua, bytes: 0 }
    }

    pub(crate) fn rows(&mut self, list: Value) -> mlua::Result<Vec<Row>> {
        if list == EMPTY_ARRAY {
            return Ok(Vec::new());
        }
        let not_a_list = || {
            mlua::Error::runtime(
                "the result's `rows` must be a list with no gaps, such as { { id = \"kplc\", label = \"Electricity\" } }",
            )
        };
        let mut rows = BTreeMap::new();
        table(list, "the result's `rows`")?.for_each(|place: Value, row: Value| {
            let number = place.as_integer().ok_or_else(not_a_list)?;
            rows.insert(number, self.row(row, &format!("row {number}"))?);
            Ok(())
        })?;
        if !rows.keys().zip(1..).all(|(key, number)| *key == number) {
            return Err(not_a_list());
        }
        Ok(rows.into_values().collect())
    }

    /// The values of a table, ordered by name. `what` names the table in messages.
    pub(crate) fn fields(
        &mut self,
        fields: Value,
        what: &str,
    ) -> mlua::Result<BTreeMap<String, String>> {
        let (mut values, a_key) = (BTreeMap::new(), format!("a key in {what}"));
        table(fields, what)?.for_each(|key: Value, value: Value| {
            if !key.is_string() {
                return Err(wrong_type(&a_key, "a name", &key));
            }
            let value = self.text(value, &format!("{} in {what}", name_of(&key)))?;
            values.insert(self.text(key, &a_key)?, value);
            Ok(())
        })?;
        Ok(values)
    }

    fn row(&mut self, row: Value, what: &str) -> mlua::Result<Row> {
        let Value::Table(row) = row else {
            return Err(wrong_type(what, "a table with an `id` and a `label`", &row));
        };
        let (mut id, mut label, mut fields) = (None, String::new(), BTreeMap::new());
        row.for_each(|key: Value, value: Value| {
            match key.as_string().map(|key| key.as_bytes()).as_deref() {
                Some(b"id") => id = Some(self.text(value, &format!("the `id` of {what}"))?),
                Some(b"label") => label = self.text(value, &format!("the `label` of {what}"))?,
                Some(b"fields") => {
                    fields = self.fields(value, &format!("the `fields` of {what}"))?
                }
                _ => {
                    return Err(mlua::Error::runtime(format!(
                        "{what} has {} as a key; it may have id, label and fields",
                        name_of(&key)
                    )));
                }
            }
            Ok(())
        })?;
        let id = id.ok_or_else(|| mlua::Error::runtime(format!("{what} has no `id`")))?;
        let add = |row: Row, (name, value): (String, String)| row.field(&name, value);
        Ok(fields.into_iter().fold(Row::new(id, label), add))
    }

    /// A string, or a number as `tostring` writes it.
    fn text(&mut self, value: Value, what: &str) -> mlua::Result<String> {
        let text = match value {
            Value::String(_) | Value::Integer(_) => text(&value, what)?,
            Value::Number(number) if number.is_finite() => self.lua.unpack(value)?,
            Value::Number(_) => {
                return Err(mlua::Error::runtime(format!("{what} is NaN or infinity")));
            }
            other => return Err(wrong_type(what, "a string or a number", &other)),
        };
        self.bytes += BYTES_PER_TEXT + text.len();
        if self.bytes > MAX_BYTES {
            return Err(mlua::Error::runtime(format!(
                "the rows, fields or answers are longer than the limit of {MAX_BYTES} bytes"
            )));
        }
        Ok(text)
    }
}

//! Reads what scripts hand over. No message here quotes a value, since it may be a PIN.

use mlua::{Table, Value};
use vise_engine::{Application, Flags};

/// The longest key or name that a message repeats.
const MAX_NAME_BYTES: usize = 40;

pub(crate) fn table(value: Value, what: &str) -> mlua::Result<Table> {
    match value {
        Value::Table(table) => Ok(table),
        other => Err(wrong_type(what, "a table", &other)),
    }
}

/// A UTF-8 string, or an integer as its digits.
pub(crate) fn text(value: &Value, what: &str) -> mlua::Result<String> {
    match value {
        Value::String(text) => String::from_utf8(text.as_bytes().to_vec()).map_err(|_| {
            mlua::Error::runtime(format!(
                "{what} is not valid UTF-8; string.sub counts bytes, so cut text at utf8.offset"
            ))
        }),
        Value::Integer(number) => Ok(number.to_string()),
        Value::Number(_) => Err(mlua::Error::runtime(format!(
            "{what} is a float; make it a string with string.format"
        ))),
        other => Err(wrong_type(what, "a string", other)),
    }
}

/// The number of a flag that is given by name or number.
pub(crate) fn flag(application: &Application, value: &Value, what: &str) -> mlua::Result<u32> {
    let problem = match value {
        Value::String(name) => match name
            .to_str()
            .ok()
            .and_then(|name| application.flag_number(&name))
        {
            Some(number) => return Ok(number),
            None => format!(
                "{what} is {}, which no flag is called; declare it, or fix the spelling",
                name_of(value)
            ),
        },
        Value::Integer(number) => match u32::try_from(*number) {
            Ok(number) if number < Flags::COUNT => return Ok(number),
            _ => format!(
                "{what} is not a flag's number; they run from 0 to {}",
                Flags::COUNT - 1
            ),
        },
        other => return Err(wrong_type(what, "a flag's name or number", other)),
    };
    Err(mlua::Error::runtime(problem))
}

/// Quotes a key only if it looks like a name from the code, and so not like a PIN or a phone number.
pub(crate) fn name_of(key: &Value) -> String {
    let is_name = |name: &String| {
        name.len() <= MAX_NAME_BYTES
            && name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
            && name
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "_.-/".contains(c))
    };
    match key
        .as_string()
        .map(|name| name.to_string_lossy())
        .filter(is_name)
    {
        Some(name) => format!("`{name}`"),
        None => kind_of(key).to_owned(),
    }
}

pub(crate) fn wrong_type(what: &str, wanted: &str, value: &Value) -> mlua::Error {
    mlua::Error::runtime(format!("{what} must be {wanted}, not {}", kind_of(value)))
}

pub(crate) fn kind_of(value: &Value) -> &'static str {
    match value {
        Value::Nil => "nil",
        Value::Boolean(_) => "a boolean",
        Value::Integer(_) => "an integer",
        Value::Number(_) => "a float",
        Value::String(_) => "a string",
        Value::Table(_) => "a table",
        Value::Function(_) => "a function",
        Value::Thread(_) => "a coroutine",
        _ => "a userdata",
    }
}

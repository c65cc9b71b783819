//! Turns what a handler returned into its outcome.

use mlua::{Lua, Value};
use vise_engine::{Application, Failure, Flag, Flags, Outcome, Reply};

use crate::fields::FieldReader;
use crate::values::{flag, name_of, text, wrong_type};

const CONTENT: &str = "the result's content";

pub(crate) fn read(lua: &Lua, result: Value, application: &Application) -> mlua::Result<Outcome> {
    let (mut reply, mut status) = (Reply::default(), None);
    let mut reader = FieldReader::new(lua);
    match result {
        Value::Nil => {}
        Value::Table(table) => table.for_each(|key: Value, value: Value| {
            match key.as_string().map(|key| key.as_bytes()).as_deref() {
                Some(b"content") => reply.content = text(&value, CONTENT)?,
                Some(b"set") => reply.set = flags(&value, "`set`", application)?,
                Some(b"reset") => reply.reset = flags(&value, "`reset`", application)?,
                Some(b"fail") => match value {
                    Value::Integer(number) => status = Some(number),
                    other => return Err(wrong_type("the result's `fail`", "an integer", &other)),
                },
                Some(b"accept") => match value {
                    Value::Boolean(accepts) => reply.accepts = accepts,
                    other => {
                        return Err(wrong_type("the result's `accept`", "true or false", &other));
                    }
                },
                Some(b"refuse") => reply.refusal = Some(text(&value, "the result's `refuse`")?),
                Some(b"rows") => reply.rows = reader.rows(value)?,
                Some(b"fields") => {
                    for (name, value) in reader.fields(value, "the result's `fields`")? {
                        reply.fields.push((name.as_str().into(), value.into()));
                    }
                }
                _ => return Err(unknown_key(&key)),
            }
            Ok(())
        })?,
        content => reply.content = text(&content, CONTENT)?,
    }
    Ok(status.map_or(Ok(reply), |status| Err(Failure::status(status))))
}

fn unknown_key(key: &Value) -> mlua::Error {
    let hint = if key.is_integer() {
        ", and a list of rows goes in `rows`"
    } else {
        ""
    };
    mlua::Error::runtime(format!(
        "the result has {} as a key; it may have content, set, reset, fail, accept, refuse, rows and fields{hint}",
        name_of(key)
    ))
}

fn flags(list: &Value, key: &str, application: &Application) -> mlua::Result<Vec<Flag>> {
    let Value::Table(list) = list else {
        return Err(wrong_type(&format!("the result's {key}"), "a table", list));
    };
    let (mut flags, entry) = (Vec::new(), ["an entry of ", key].concat());
    list.for_each(|place: Value, value: Value| {
        if !place.is_integer() || flags.len() == Flags::COUNT as usize {
            return Err(mlua::Error::runtime(format!(
                "the result's {key} must be a list of up to {} flags, such as {{ \"wrong_pin\" }}",
                Flags::COUNT
            )));
        }
        flags.push(Flag::Number(flag(application, &value, &entry)?));
        Ok(())
    })?;
    Ok(flags)
}

//! Turns what a handler returned into its outcome.

use mlua::Value;
use vise_engine::{Application, Failure, Flag, Flags, Outcome, Reply};

use crate::values::{flag, name_of, text, wrong_type};

const CONTENT: &str = "the result's content";

pub(crate) fn read(result: Value, application: &Application) -> mlua::Result<Outcome> {
    let (mut reply, mut status) = (Reply::default(), None);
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
                _ => {
                    return Err(mlua::Error::runtime(format!(
                        "the result has {} as a key; it may have content, set, reset and fail",
                        name_of(&key)
                    )));
                }
            }
            Ok(())
        })?,
        content => reply.content = text(&content, CONTENT)?,
    }
    Ok(status.map_or(Ok(reply), |status| Err(Failure::status(status))))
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

//! Turns what a handler returned into its outcome.

use mlua::{Table, Value};
use vise_engine::{Application, Failure, Flag, Flags, Outcome, Reply};

use crate::values::{Viewer, flag, name_of, text, wrong_type};

pub(crate) fn read(
    result: Value,
    application: &Application,
    viewer: &Viewer,
) -> mlua::Result<Outcome> {
    match result {
        Value::Nil => Ok(Ok(Reply::default())),
        Value::Table(table) => read_table(&viewer.view(table)?, application, viewer),
        Value::String(_) | Value::Integer(_) | Value::Number(_) => {
            Ok(Ok(Reply::new(text(&result, "the result")?)))
        }
        other => Err(wrong_type("the result", "a string, a table or nil", &other)),
    }
}

fn read_table(table: &Table, application: &Application, viewer: &Viewer) -> mlua::Result<Outcome> {
    let (mut reply, mut status) = (Reply::default(), None);
    let flags = |list, what, each| read_flags(&viewer.table(list, what)?, what, each, application);
    table.for_each(|key: Value, value: Value| {
        match key.as_string().map(|key| key.as_bytes()).as_deref() {
            Some(b"content") => reply.content = text(&value, "the result's `content`")?,
            Some(b"set") => reply.set = flags(value, "the result's `set`", "an entry of `set`")?,
            Some(b"reset") => {
                reply.reset = flags(value, "the result's `reset`", "an entry of `reset`")?
            }
            Some(b"fail") => {
                let wrong = || wrong_type("the result's `fail`", "an integer", &value);
                status = Some(value.as_i64().ok_or_else(wrong)?);
            }
            _ => {
                return Err(mlua::Error::runtime(format!(
                    "the result has {} as a key; it may have content, set, reset and fail",
                    name_of(&key)
                )));
            }
        }
        Ok(())
    })?;
    Ok(status.map_or(Ok(reply), |status| Err(Failure::status(status))))
}

fn read_flags(
    list: &Table,
    what: &str,
    each: &str,
    application: &Application,
) -> mlua::Result<Vec<Flag>> {
    let mut flags = Vec::new();
    list.for_each(|place: Value, value: Value| {
        if !place.is_integer() || flags.len() == Flags::COUNT as usize {
            return Err(mlua::Error::runtime(format!(
                "{what} must be a list of up to {} flags, such as {{ \"wrong_pin\" }}",
                Flags::COUNT
            )));
        }
        flags.push(Flag::Number(flag(application, &value, each)?));
        Ok(())
    })?;
    Ok(flags)
}

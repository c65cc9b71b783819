//! Turns what a handler returned into its outcome.

use mlua::Value;
use vise_engine::{Application, Failure, Flag, Flags, Outcome, Reply};

use crate::values::{flag, name_of, text, wrong_type};

/// A result as the driver takes it apart: content, `set`, `reset`, `fail`, and a key that is none of these.
pub(crate) type Parts = (Value, Value, Value, Value, Value);

pub(crate) fn read(
    (content, set, reset, fail, stray_key): Parts,
    application: &Application,
) -> mlua::Result<Outcome> {
    if !stray_key.is_nil() {
        return Err(mlua::Error::runtime(format!(
            "the result has {} as a key; it may have content, set, reset and fail",
            name_of(&stray_key)
        )));
    }
    let mut reply = Reply::default();
    if !content.is_nil() {
        reply.content = text(&content, "the result's content")?;
    }
    reply.set = flags(&set, "the result's `set`", "an entry of `set`", application)?;
    reply.reset = flags(
        &reset,
        "the result's `reset`",
        "an entry of `reset`",
        application,
    )?;
    match fail {
        Value::Nil => Ok(Ok(reply)),
        Value::Integer(status) => Ok(Err(Failure::status(status))),
        other => Err(wrong_type("the result's `fail`", "an integer", &other)),
    }
}

fn flags(
    list: &Value,
    what: &str,
    each: &str,
    application: &Application,
) -> mlua::Result<Vec<Flag>> {
    let mut flags = Vec::new();
    match list {
        Value::Nil => {}
        Value::Table(list) => list.for_each(|place: Value, value: Value| {
            if !place.is_integer() || flags.len() == Flags::COUNT as usize {
                return Err(mlua::Error::runtime(format!(
                    "{what} must be a list of up to {} flags, such as {{ \"wrong_pin\" }}",
                    Flags::COUNT
                )));
            }
            flags.push(Flag::Number(flag(application, &value, each)?));
            Ok(())
        })?,
        other => return Err(wrong_type(what, "a table", other)),
    }
    Ok(flags)
}

//! Runs the files in `lua/`, and gives them the functions that need Rust.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use mlua::{FromLuaMulti, IntoLuaMulti, Lua, Table, Value};

use crate::messages::{caller_place, own_message, placed, shortened};
use crate::meter::{self, HOOK_PERIOD, METATABLES, NO_MEMORY};
use crate::program::{self, Program};
use crate::values::{kind_of, name_of};
use crate::{context, library, pattern};

/// Returns the table that the sandbox's files share. Each of them adds its own part to it.
pub(crate) fn build(lua: &Lua, program: &Arc<Program>) -> mlua::Result<Table> {
    let host = Host {
        lua,
        table: lua.create_table()?,
    };
    host.table.raw_set("HOOK_PERIOD", HOOK_PERIOD)?;
    host.table
        .raw_set("vise", library::vise(lua, &program.scripts)?)?;
    host.add("ask", context::ask)?;
    host.add("log", library::log)?;
    host.add("charge", |lua, count: f64| meter::charge(lua, count as u64))?;
    host.add("reset_meter", |lua, ()| meter::reset(lua))?;
    host.add("entropy", |_, ()| Ok((random_word(), random_word())))?;
    host.add("on_error", on_error)?;
    host.add("on_uncaught_error", on_uncaught_error)?;
    host.add("caught", caught)?;
    host.add("find", pattern::find)?;
    host.add("match", pattern::first_match)?;
    host.add("gmatch_arguments", pattern::gmatch_arguments)?;
    host.add("next_match", pattern::next_match)?;
    host.add("gsub", pattern::gsub)?;
    let shared = program.clone();
    host.add("can_reach", move |_, global: String| {
        Ok(shared.can_reach(&global))
    })?;
    let shared = program.clone();
    host.add("load_module", move |lua, name| {
        load_module(lua, &shared, &name)
    })?;

    for bytecode in &program.sandbox {
        program::load(lua, bytecode)?.call::<()>(&host.table)?;
    }
    lua.set_named_registry_value(METATABLES, host.table.raw_get::<Table>("metatables")?)?;
    Ok(host.table)
}

struct Host<'a> {
    lua: &'a Lua,
    table: Table,
}

impl Host<'_> {
    fn add<A: FromLuaMulti, R: IntoLuaMulti>(
        &self,
        name: &str,
        function: impl Fn(&Lua, A) -> mlua::Result<R> + Send + 'static,
    ) -> mlua::Result<()> {
        self.table
            .raw_set(name, self.lua.create_function(function)?)
    }
}

fn random_word() -> i64 {
    RandomState::new().hash_one(()).cast_signed()
}

fn load_module(
    lua: &Lua,
    program: &Program,
    name: &Value,
) -> mlua::Result<(String, mlua::Function)> {
    let text = name.as_string().and_then(|name| name.to_str().ok());
    let Some((path, bytecode)) = text.and_then(|name| program.module(&name)) else {
        return Err(mlua::Error::runtime(format!(
            "require finds no file for {}; \"lib.money\" means lib/money.lua in the application's folder",
            name_of(name)
        )));
    };
    Ok((path.clone(), program::load(lua, bytecode)?))
}

/// The message handler of `pcall`. It makes the sandbox's errors look like those of Lua's library.
fn on_error(lua: &Lua, error: Value) -> mlua::Result<Value> {
    let Some(message) = own_message(&error) else {
        return Ok(error);
    };
    if message == NO_MEMORY.as_bytes() {
        meter::stop_for(lua, &mlua::Error::runtime(NO_MEMORY));
    }
    lua.create_string([caller_place(lua).into_bytes(), message].concat())
        .map(Value::String)
}

/// The message handler of the whole invocation. It returns the text for the log.
fn on_uncaught_error(lua: &Lua, error: Value) -> mlua::Result<String> {
    let message = text_of(&error).unwrap_or_else(|| {
        format!(
            "the script raised {} as an error; give `error` a string",
            kind_of(&error)
        )
    });
    if message == NO_MEMORY {
        meter::stop_for(lua, &mlua::Error::runtime(NO_MEMORY));
    }
    Ok(placed(lua, &message))
}

/// Returns a caught error as the script should see it, and fails if the script may not go on.
fn caught(lua: &Lua, error: Value) -> mlua::Result<Value> {
    meter::check_error(
        lua,
        &mlua::Error::runtime(text_of(&error).unwrap_or_default()),
    )?;
    match own_message(&error) {
        Some(message) => lua.create_string(message).map(Value::String),
        None => Ok(error),
    }
}

fn text_of(error: &Value) -> Option<String> {
    match own_message(error) {
        Some(message) => Some(shortened(&message)),
        None => Some(shortened(&error.as_string()?.as_bytes())),
    }
}

//! The `vise` table that scripts see. `environment.lua` adds `vise.log`, on top of [`log`].

use std::time::SystemTime;

use mlua::{Lua, LuaString, Table, Value};
use sha2::{Digest, Sha256};

use crate::error::escape_controls;
use crate::messages::{placed, shortened};
use crate::scripts::Scripts;
use crate::values::wrong_type;
use crate::{json, meter};

/// What a log line counts for, in instructions, so that one invocation cannot flood the log.
const LOG_COST: u64 = 1000;

pub(crate) fn vise(lua: &Lua, scripts: &Scripts) -> mlua::Result<Table> {
    let vise = lua.create_table()?;
    match json::to_lua(lua, &scripts.constants)? {
        Value::Nil => vise.raw_set("constants", lua.create_table()?)?,
        constants => vise.raw_set("constants", constants)?,
    }
    vise.raw_set("secrets", scripts.secrets.clone())?;
    vise.raw_set("json", json_table(lua)?)?;

    let now = |_: &Lua, ()| Ok(unix_seconds(SystemTime::now()));
    vise.raw_set("now", lua.create_function(now)?)?;

    let sha256 = |lua: &Lua, text: Value| {
        let bytes = string(&text, "the argument of vise.sha256")?.as_bytes();
        meter::charge(lua, bytes.len() as u64)?;
        let digest = Sha256::digest(&*bytes);
        let digits = digest.iter().flat_map(|byte| [byte >> 4, byte & 15]);
        Ok(digits
            .filter_map(|digit| char::from_digit(digit.into(), 16))
            .collect::<String>())
    };
    vise.raw_set("sha256", lua.create_function(sha256)?)?;
    Ok(vise)
}

/// Whole seconds since 1970, which are negative for an earlier time.
pub(crate) fn unix_seconds(time: SystemTime) -> i64 {
    match time.duration_since(SystemTime::UNIX_EPOCH) {
        Ok(after) => after.as_secs().cast_signed(),
        Err(before) => before.duration().as_secs().cast_signed().wrapping_neg(),
    }
}

fn json_table(lua: &Lua) -> mlua::Result<Table> {
    let table =
        lua.create_table_from([("null", json::NULL), ("empty_array", json::EMPTY_ARRAY)])?;
    let decode = |lua: &Lua, text: Value| {
        json::decode(
            lua,
            &string(&text, "the argument of vise.json.decode")?.as_bytes(),
        )
    };
    table.raw_set("encode", lua.create_function(json::encode)?)?;
    table.raw_set("decode", lua.create_function(decode)?)?;
    Ok(table)
}

fn string<'a>(value: &'a Value, what: &str) -> mlua::Result<&'a LuaString> {
    value
        .as_string()
        .ok_or_else(|| wrong_type(what, "a string", value))
}

pub(crate) fn log(lua: &Lua, (level, message): (LuaString, LuaString)) -> mlua::Result<()> {
    meter::charge(lua, LOG_COST)?;
    // The macros work this out only if the level is on.
    let line = || escape_controls(&(placed(lua, "") + &shortened(&message.as_bytes())));
    match &*level.as_bytes() {
        b"debug" => tracing::debug!(target: "vise_lua", "{}", line()),
        b"info" => tracing::info!(target: "vise_lua", "{}", line()),
        b"warn" => tracing::warn!(target: "vise_lua", "{}", line()),
        _ => tracing::error!(target: "vise_lua", "{}", line()),
    }
    Ok(())
}

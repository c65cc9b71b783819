//! Gives every function of a script a first statement through which it can be inspected or stopped.
//!
//! Restoring a script's state needs the variables that its closures capture, and safe mlua has no
//! debug library to list them. So while `switch.divert` is set, a function calls that in place of
//! running, with what it captures and with accessors for what it assigns. No line number changes.

mod bodies;
mod captures;

use mlua::Lua;
use mlua::chunk::ChunkMode;

use self::captures::Capture;

/// The source of a chunk that takes the globals and the switch, and returns the file's main function.
pub(crate) fn instrument(lua: &Lua, path: &str, source: &str) -> mlua::Result<String> {
    let bytecode = compile(lua, path, source)?.dump(false);
    let bodies = bodies::starts(source.as_bytes());
    let functions = captures::by_function(&bytecode)
        .filter(|functions| functions.len() == bodies.len())
        .ok_or_else(|| mlua::Error::runtime("vise could not follow this file's functions"))?;

    let switch = unused_name(source);
    let mut result = format!("local _ENV, {switch} = ... return function(...) ");
    let mut copied = 0;
    for (start, captures) in bodies.into_iter().zip(functions) {
        result += &source[copied..start];
        result += &first_statement(&switch, &captures);
        copied = start;
    }
    Ok(result + &source[copied..] + "\nend")
}

/// Compiles a script's text, never bytecode.
pub(crate) fn compile(lua: &Lua, path: &str, source: &str) -> mlua::Result<mlua::Function> {
    lua.load(source)
        .set_name(format!("@{path}"))
        .set_mode(ChunkMode::Text)
        .into_function()
}

fn unused_name(source: &str) -> String {
    (0u64..)
        .map(|number| format!("_vise{number}"))
        .find(|name| !source.contains(name))
        .unwrap_or_default()
}

fn first_statement(switch: &str, captures: &[Capture<'_>]) -> String {
    let (mut values, mut accessors) = (String::new(), String::new());
    for Capture { name, assigned } in captures {
        values.extend([name, ","]);
        if *assigned {
            accessors +=
                &format!("function() return {name} end, function({switch}) {name} = {switch} end,");
        }
    }
    format!(" if {switch}.divert then return {switch}.divert({{{values}}}, {{{accessors}}}) end ")
}

use std::cell::RefCell;
use std::sync::Arc;

use mlua::{Function, Lua, LuaOptions, StdLib, Table, Value};
use vise_engine::{Answer, Call, Engine, Failure, Flag, Handler, Outcome, Reply};

use crate::error::message_of;
use crate::scripts::ENTRY;
use crate::{ScriptError, Scripts};

/// Compiled scripts, ready to answer calls on any number of threads.
#[derive(Clone, Debug)]
pub struct LuaHandlers {
    scripts: Scripts,
    symbols: Vec<String>,
}

impl LuaHandlers {
    pub(crate) fn new(scripts: &Scripts) -> Result<Self, ScriptError> {
        let symbols = load(scripts)
            .and_then(|(_lua, table)| table.pairs::<String, Value>().map(|p| Ok(p?.0)).collect())
            .map_err(|error| ScriptError::new(ENTRY, &message_of(&error)))?;
        Ok(Self { scripts: scripts.clone(), symbols })
    }

    /// The symbols that have a function.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = &str> {
        self.symbols.iter().map(String::as_str)
    }

    /// Makes each function the handler of its symbol.
    #[must_use]
    pub fn install(self, engine: Engine) -> Engine {
        let shared = Arc::new(self);
        shared.symbols().fold(engine, |engine, symbol| engine.shared_handler(symbol, shared.clone()))
    }

    fn run(&self, call: Call<'_>) -> mlua::Result<Outcome> {
        let (lua, table) = load(&self.scripts)?;
        let handler: Function = table.get(call.symbol())?;
        let ctx = lua.create_table_from([("input", call.input()), ("symbol", call.symbol()), ("node", call.node()), ("session_id", call.session_id())])?;
        let call = RefCell::new(call);
        let result: Value = lua.scope(|scope| {
            ctx.set("get", scope.create_function(|_, (_, key): (Value, String)| Ok(call.borrow().data().get(&key).map(str::to_owned)))?)?;
            ctx.set("set", scope.create_function(|_, (_, key, value): (Value, String, Option<String>)| {
                let mut call = call.borrow_mut();
                match value {
                    Some(value) => call.data_mut().set(key, value).map_err(mlua::Error::runtime),
                    None => Ok(drop(call.data_mut().remove(&key))),
                }
            })?)?;
            handler.call(&ctx)
        })?;
        let Value::Table(result) = result else {
            return Ok(Ok(Reply::new(lua.unpack::<Option<String>>(result)?.unwrap_or_default())));
        };
        if let Some(status) = result.get("fail")? {
            return Ok(Err(Failure::status(status)));
        }
        let flags = |key| -> mlua::Result<Vec<Flag>> {
            let names = result.get::<Option<Vec<String>>>(key)?.unwrap_or_default();
            Ok(names.into_iter().map(|name| name.parse().map_or(name.into(), Flag::Number)).collect())
        };
        let mut reply = Reply::new(result.get::<Option<String>>("content")?.unwrap_or_default());
        (reply.set, reply.reset) = (flags("set")?, flags("reset")?);
        Ok(Ok(reply))
    }
}

fn load(scripts: &Scripts) -> mlua::Result<(Lua, Table)> {
    let lua = Lua::new_with(StdLib::STRING | StdLib::TABLE | StdLib::MATH, LuaOptions::default())?;
    lua.load("dofile, loadfile, load, print = nil").exec()?;
    let source = scripts.files.get(ENTRY).map_or("", String::as_str);
    let table = lua.load(source).set_name("@handlers.lua").call(())?;
    Ok((lua, table))
}

impl Handler for LuaHandlers {
    fn call<'a>(&'a self, call: Call<'a>) -> Answer<'a> {
        Answer::Now(self.run(call).unwrap_or_else(|error| Err(Failure::because(message_of(&error)))))
    }
}

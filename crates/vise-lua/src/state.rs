//! One Lua state, which runs one invocation at a time.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use mlua::{Function, IntoLuaMulti, Lua, LuaOptions, StdLib, Thread, Value};

use crate::context::Context;
use crate::http::{HttpError, HttpResponse};
use crate::program::Program;
use crate::scripts::ENTRY;
use crate::{library, meter, request, sandbox};

/// The most garbage that an idle state holds, in bytes.
const MAX_IDLE_GARBAGE: usize = 256 * 1024;

/// The sandbox and the scripts' code. Nothing that a script makes outlasts its invocation.
pub(crate) struct State {
    /// Makes the globals for one invocation. It runs on the main thread, which the hook does not slow.
    new_globals: Function,
    /// The coroutine that runs every invocation. `lua/worker.lua` says what it takes and yields.
    worker: Thread,
    /// The memory that was in use after the last full collection.
    live_bytes: usize,
    lua: Lua,
}

/// How far an invocation got.
pub(crate) enum Step {
    /// It returned this value, or failed.
    Done(mlua::Result<Value>),
    /// It waits for the reply to the request that its [`Context`] holds.
    Waiting,
}

/// What running the top level alone shows.
pub(crate) struct TopLevel {
    /// The `file:line` at which each handler starts, by symbol.
    pub(crate) places: BTreeMap<String, String>,
    pub(crate) instructions: u64,
}

impl State {
    pub(crate) fn new(program: &Arc<Program>) -> mlua::Result<Self> {
        let libraries = StdLib::COROUTINE
            | StdLib::MATH
            | StdLib::OS
            | StdLib::STRING
            | StdLib::TABLE
            | StdLib::UTF8;
        let lua = Lua::new_with(libraries, LuaOptions::default())?;
        let sandbox = sandbox::build(&lua, program)?;
        let new_globals = sandbox.raw_get("new_globals")?;
        let worker = meter::install(&lua, &program.scripts.limits, sandbox.raw_get("serve")?)?;
        Ok(Self {
            new_globals,
            worker,
            live_bytes: lua.used_memory(),
            lua,
        })
    }

    pub(crate) fn lua(&self) -> &Lua {
        &self.lua
    }

    pub(crate) fn run_top_level(&self) -> mlua::Result<TopLevel> {
        let Step::Done(result) = self.step(|| self.begin(None, None, ())) else {
            return Err(mlua::Error::runtime("the top level cannot wait"));
        };
        let mut places = BTreeMap::new();
        if let Value::Table(handlers) = result? {
            handlers.for_each(|symbol: Value, handler: Value| {
                if let (Value::String(symbol), Value::Function(handler)) = (symbol, handler) {
                    places.insert(symbol.to_string_lossy(), place_of(&handler));
                }
                Ok(())
            })?;
        }
        Ok(TopLevel {
            places,
            instructions: meter::instructions(&self.lua)?,
        })
    }

    /// Runs the top level and then the handler, until it ends or waits.
    pub(crate) fn start(&self, context: &mut Context<'_>) -> Step {
        let call = &context.call;
        let (deadline, arguments) = (call.deadline(), (call.symbol(), call.input()));
        let time = call.time().map(library::unix_seconds);
        context.lend(|| self.step(|| self.begin(deadline, time, arguments)))
    }

    /// Goes on with an invocation that has waited.
    pub(crate) fn resume(
        &self,
        context: &mut Context<'_>,
        response: Result<HttpResponse, HttpError>,
    ) -> Step {
        context.lend(|| {
            self.step(|| {
                meter::resume(&self.lua)?;
                match response {
                    Ok(response) => self.worker.resume(request::reply(&self.lua, &response)?),
                    Err(error) => self
                        .worker
                        .resume((Value::Nil, format!("ctx:http failed: {error}"))),
                }
            })
        })
    }

    /// Frees what a large invocation left. Returns false if the state cannot run another.
    pub(crate) fn prepare_for_reuse(&mut self) -> bool {
        if meter::has_stopped(&self.lua) {
            return false;
        }
        if self.lua.used_memory() > self.live_bytes + MAX_IDLE_GARBAGE {
            if self.lua.gc_collect().is_err() {
                return false;
            }
            self.live_bytes = self.lua.used_memory();
        }
        true
    }

    fn begin(
        &self,
        deadline: Option<Instant>,
        time: Option<i64>,
        arguments: impl IntoLuaMulti,
    ) -> mlua::Result<(Value, Value)> {
        meter::begin(&self.lua, deadline)?;
        self.new_globals.call::<()>(time)?;
        self.worker.resume(arguments)
    }

    /// Reads what the worker yielded.
    fn step(&self, run: impl FnOnce() -> mlua::Result<(Value, Value)>) -> Step {
        match run() {
            Ok((Value::Boolean(true), result)) => Step::Done(Ok(result)),
            Ok((Value::Boolean(false), message)) => {
                Step::Done(message.to_string().and_then(|message| {
                    let error = mlua::Error::RuntimeError(message);
                    Err(meter::check_error(&self.lua, &error).err().unwrap_or(error))
                }))
            }
            Ok(_) => match meter::pause(&self.lua) {
                Ok(()) => Step::Waiting,
                Err(error) => Step::Done(Err(error)),
            },
            // The worker is dead or stuck in mid-invocation, so the state must not be used again.
            Err(error) => Step::Done(Err(meter::stop_for(&self.lua, &error))),
        }
    }
}

fn place_of(handler: &Function) -> String {
    let info = handler.info();
    let file = info
        .source
        .as_deref()
        .and_then(|name| name.strip_prefix('@'));
    match (file, info.line_defined) {
        (Some(file), Some(line)) => format!("{file}:{line}"),
        _ => ENTRY.to_owned(),
    }
}

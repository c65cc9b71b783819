use std::collections::BTreeMap;
use std::sync::Arc;

use mlua::{Function, IntoLua, Lua, LuaOptions, StdLib, Table};
use vise_engine::{Failure, Outcome};

use crate::context::Context;
use crate::error::{message_of, split_place};
use crate::host::Sandbox;
use crate::meter::{Meter, Usage};
use crate::program::{Program, in_file};
use crate::report::{Report, limited};
use crate::scripts::ENTRY;
use crate::values::Viewer;
use crate::{HttpError, HttpResponse, ScriptError, exchange, probe, reply};

/// How much a state may hold beyond twice its scripts, in waiting calls and grown tables, and still
/// take new calls.
const SPARE_BYTES: usize = 256 * 1024;

/// One Lua state with the scripts loaded. Between calls it is as the top level left it.
pub(crate) struct Instance {
    lua: Lua,
    meter: Arc<Meter>,
    viewer: Viewer,
    start: Function,
    park: Function,
    restore: Function,
    /// Each handler's `file:line`, by symbol.
    pub(crate) places: BTreeMap<String, String>,
    /// The memory in use after the top level.
    resting_bytes: usize,
    /// Each waiting call holds a clone.
    waiting: Arc<()>,
    pub(crate) health: Health,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Health {
    Good,
    /// It serves the calls that it has, and no new ones.
    Retired,
    /// It could not be restored, so nothing may run in it.
    Broken,
}

/// How far a call got.
pub(crate) enum Step {
    Done(Outcome),
    Waiting(Box<Parked>),
}

/// A call that waits. Dropping it leaves the rest to Lua's collector.
pub(crate) struct Parked {
    redo: Function,
    resume: Function,
    usage: Usage,
    held_bytes: usize,
    _waiting: Arc<()>,
}

impl Instance {
    pub(crate) fn new(program: &Program) -> Result<Self, ScriptError> {
        let libraries = StdLib::COROUTINE
            | StdLib::MATH
            | StdLib::OS
            | StdLib::STRING
            | StdLib::TABLE
            | StdLib::UTF8;
        let lua = Lua::new_with(libraries, LuaOptions::default()).map_err(in_file(ENTRY))?;
        let mut chunks = BTreeMap::new();
        for (path, source) in &program.sources {
            chunks.insert(
                path.as_str(),
                probe::compile(&lua, path, source).map_err(in_file(path))?,
            );
        }
        Sandbox::new(&lua, &program.scripts, chunks)
            .and_then(|sandbox| Self::load(lua, sandbox))
            .map_err(in_file(ENTRY))
    }

    fn load(
        lua: Lua,
        Sandbox {
            driver,
            meter,
            viewer,
        }: Sandbox,
    ) -> mlua::Result<Self> {
        let function = |name: &str| driver.raw_get::<Function>(name);
        let load = function("load")?;
        limited(&lua, &meter, meter.limits().memory, || load.call(()))?;
        let (handlers, restorable): (Table, bool) = function("keep")?.call(())?;
        let mut places = BTreeMap::new();
        handlers.for_each(|symbol: mlua::LuaString, handler: Function| {
            places.insert(symbol.to_string_lossy(), place_of(&handler));
            Ok(())
        })?;
        lua.gc_collect()?;
        Ok(Self {
            start: function("start")?,
            park: function("park")?,
            restore: function("restore")?,
            resting_bytes: lua.used_memory(),
            waiting: Arc::default(),
            health: if restorable {
                Health::Good
            } else {
                Health::Retired
            },
            lua,
            meter,
            viewer,
            places,
        })
    }

    pub(crate) fn start(&mut self, context: &mut Context<'_>) -> Step {
        let (symbol, input) = (context.call.symbol(), context.call.input());
        let step = self.run(context, 0, &self.start, (symbol, input));
        self.conclude(symbol, step)
    }

    pub(crate) fn resume(
        &mut self,
        context: &mut Context<'_>,
        parked: Parked,
        response: Result<HttpResponse, HttpError>,
    ) -> Step {
        let Parked {
            redo,
            resume,
            usage,
            held_bytes,
            _waiting,
        } = parked;
        let step = redo.call::<()>(()).and_then(|()| {
            let before = self.lua.used_memory();
            let arguments = match response {
                Ok(response) => (Some(exchange::response(&self.lua, &response)?), None),
                Err(error) => (None, Some(format!("ctx:http failed: {error}"))),
            };
            let held_bytes = held_bytes + self.lua.used_memory().saturating_sub(before);
            self.meter.resume(usage);
            self.run(context, held_bytes, &resume, arguments)
        });
        self.conclude(context.call.symbol(), step)
    }

    /// Runs a call until it ends or waits. Unless this fails, the state is then restored.
    fn run(
        &self,
        context: &mut Context<'_>,
        held_bytes: usize,
        entry: &Function,
        (first, second): (impl IntoLua, impl IntoLua),
    ) -> mlua::Result<Step> {
        if self.health == Health::Broken {
            return Err(mlua::Error::runtime(
                "an earlier call left the Lua state unusable",
            ));
        }
        let (lua, meter, viewer) = (&self.lua, &*self.meter, &self.viewer);
        let application = context.call.application();
        let before = lua.used_memory();
        // What other waiting calls hold must not count against this one.
        let others = match Arc::strong_count(&self.waiting) {
            1 => 0,
            _ => before.saturating_sub(self.resting_bytes + held_bytes),
        };
        // Values are cheaper to make while no memory limit is set.
        let (first, second) = (first.into_lua(lua)?, second.into_lua(lua)?);
        let memory = meter.limits().memory.saturating_add(others);
        let report = context.attend(lua, meter, viewer, || {
            limited(lua, meter, memory, || entry.call((&first, &second)))
        })?;

        let (thread, usage) = match report {
            Report::Returned(parts) => return reply::read(parts, application).map(Step::Done),
            Report::Waiting(thread, usage) => (thread, usage),
        };
        let (redo, resume) = self.park.call(thread)?;
        self.restore.call::<()>(())?;
        if lua.used_memory() > before + SPARE_BYTES {
            lua.gc_collect()?;
        }
        Ok(Step::Waiting(Box::new(Parked {
            redo,
            resume,
            usage,
            held_bytes: held_bytes + lua.used_memory().saturating_sub(before),
            _waiting: self.waiting.clone(),
        })))
    }

    fn conclude(&mut self, symbol: &str, step: mlua::Result<Step>) -> Step {
        let step = step.unwrap_or_else(|error| {
            if self.restore.call::<()>(()).is_err() {
                self.health = Health::Broken;
            }
            let mut cause = message_of(&error);
            if let (None, Some(place)) = (split_place(&cause), self.places.get(symbol)) {
                cause = format!("{place}: in `{symbol}`: {cause}");
            }
            Step::Done(Err(Failure::because(cause)))
        });
        // Garbage alone takes the memory in use to twice what is live, so collect before judging.
        let most = 2 * self.resting_bytes + SPARE_BYTES;
        if self.health == Health::Good
            && self.lua.used_memory() > 2 * most
            && (self.lua.gc_collect().is_err() || self.lua.used_memory() > most)
        {
            self.health = Health::Retired;
        }
        step
    }
}

fn place_of(handler: &Function) -> String {
    let info = handler.info();
    match (
        info.source
            .as_deref()
            .and_then(|source| source.strip_prefix('@')),
        info.line_defined,
    ) {
        (Some(file), Some(line)) => format!("{file}:{line}"),
        _ => ENTRY.to_owned(),
    }
}

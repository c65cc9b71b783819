use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use mlua::{Function, Lua, LuaOptions, StdLib, Table, Value};
use vise_engine::{Failure, Outcome};

use crate::context::Context;
use crate::error::{message_of, split_place};
use crate::host::{NO_MEMORY, Sandbox};
use crate::meter::{Meter, Usage, over_limit};
use crate::program::{Program, in_file};
use crate::scripts::ENTRY;
use crate::values::Viewer;
use crate::{HttpError, HttpResponse, ScriptError, exchange, probe, reply};

// As in `driver.lua`.
const RESTORED: u8 = 0;
const RETURNED: u8 = 1;
const FAILED: u8 = 2;
const WAITING: u8 = 3;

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
        let (_, result) = limited(&lua, &meter, meter.limits().memory, || load.call(()));
        let (RETURNED, module) = result? else {
            return Err(mlua::Error::runtime(
                "the file must return a table of functions; end it with `return M`",
            ));
        };
        let (handlers, restorable): (Table, bool) = function("keep")?.call(module)?;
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
        let step = self.run(context, 0, |session| {
            self.start.call((session, symbol, input))
        });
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
            self.meter.resume(usage);
            self.run(context, held_bytes, |session| match response {
                Ok(response) => resume.call((session, exchange::response(&self.lua, &response)?)),
                Err(error) => {
                    resume.call((session, Value::Nil, format!("ctx:http failed: {error}")))
                }
            })
        });
        self.conclude(context.call.symbol(), step)
    }

    /// Runs a call until it ends or waits. Unless this fails, the state is then restored.
    fn run(
        &self,
        context: &mut Context<'_>,
        held_bytes: usize,
        enter: impl FnOnce(Function) -> mlua::Result<(u8, Value)>,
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
        let context = RefCell::new(context);
        let (usage, result) = lua.scope(|scope| {
            let session = scope.create_function(|lua, question| {
                let mut context = context.try_borrow_mut().map_err(mlua::Error::runtime)?;
                context.answer(lua, meter, viewer, question)
            })?;
            Ok(limited(
                lua,
                meter,
                meter.limits().memory.saturating_add(others),
                || enter(session),
            ))
        })?;

        let (status, value) = result?;
        let step = if status == WAITING {
            let (redo, resume) = self.park.call(value)?;
            if lua.used_memory() > before + SPARE_BYTES {
                lua.gc_collect()?;
            }
            let held_bytes = held_bytes + lua.used_memory().saturating_sub(before);
            Step::Waiting(Box::new(Parked {
                redo,
                resume,
                usage,
                held_bytes,
                _waiting: self.waiting.clone(),
            }))
        } else {
            Step::Done(reply::read(value, application, viewer)?)
        };
        if status != RESTORED {
            self.restore.call::<()>(())?;
        }
        Ok(step)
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

/// Enters the driver under the limits. A script's failure comes back as an error.
fn limited(
    lua: &Lua,
    meter: &Meter,
    memory: usize,
    enter: impl FnOnce() -> mlua::Result<(u8, Value)>,
) -> (Usage, mlua::Result<(u8, Value)>) {
    // To mlua, 0 means no limit.
    let result = lua
        .set_memory_limit(memory.clamp(1, isize::MAX as usize))
        .and_then(|_| enter());
    let result = lua.set_memory_limit(0).and(result);
    let mut usage = meter.take();
    let cause = match (usage.exceeded.take(), result) {
        (Some(limit), _) => limit,
        (None, result @ Ok((RESTORED | RETURNED | WAITING, _))) => return (usage, result),
        (None, Ok((FAILED, message))) => message.to_string().unwrap_or_default(),
        (None, Err(error)) if message_of(&error) != NO_MEMORY => return (usage, Err(error)),
        (None, _) => over_limit(meter.limits().memory as u64, "bytes of memory", "memory"),
    };
    (usage, Err(mlua::Error::RuntimeError(cause)))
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

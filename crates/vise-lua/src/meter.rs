//! Counts what an invocation uses, and stops it for good at a limit or at the turn's deadline.

use std::time::{Duration, Instant};

use mlua::{AppDataRefMut, Function, HookTriggers, Lua, Table, Thread, Value, VmState};

use crate::error::message_of;
use crate::limits::{Limits, over_limit};
use crate::messages::placed;

/// How many instructions pass between two looks at the limits.
pub(crate) const HOOK_PERIOD: u32 = 200;
/// Lua's whole message when an allocation fails.
pub(crate) const NO_MEMORY: &str = "not enough memory";
/// The registry's name for the weak set of every table that a script has used as a metatable.
pub(crate) const METATABLES: &str = "vise.metatables";

/// It is kept in the Lua state, where every callback can find it.
struct Meter {
    limits: Limits,
    deadline: Option<Instant>,
    instructions: u64,
    /// The time spent running before `running_since`.
    earlier_time: Duration,
    running_since: Instant,
    /// Why the invocation was stopped. No script runs in this state again.
    stopped: Option<String>,
}

impl Meter {
    fn reset(&mut self) {
        self.instructions = 0;
        self.earlier_time = Duration::ZERO;
        self.running_since = Instant::now();
    }

    /// Adds to the count, and returns why the script must stop, if it must.
    fn count(&mut self, instructions: u64) -> Option<String> {
        self.instructions = self.instructions.saturating_add(instructions);
        let (limits, now) = (&self.limits, Instant::now());
        let time = self.earlier_time + (now - self.running_since);
        if self.instructions > limits.instructions {
            Some(over_limit(
                limits.instructions,
                "instructions",
                "instructions",
            ))
        } else if time > Duration::from_millis(limits.time_ms) {
            Some(over_limit(limits.time_ms, "ms", "time_ms"))
        } else if self.deadline.is_some_and(|deadline| now >= deadline) {
            Some("the turn's deadline passed before the script was done".into())
        } else {
            None
        }
    }
}

/// Puts the state under the limits, and returns the coroutine in which scripts must run.
pub(crate) fn install(lua: &Lua, limits: &Limits, body: Function) -> mlua::Result<Thread> {
    lua.set_app_data(Meter {
        limits: limits.clone(),
        deadline: None,
        instructions: 0,
        earlier_time: Duration::ZERO,
        running_since: Instant::now(),
        stopped: None,
    });
    let triggers = HookTriggers::new().every_nth_instruction(HOOK_PERIOD);
    lua.set_global_hook(triggers, |lua, _| {
        charge(lua, HOOK_PERIOD.into()).map(|()| VmState::Continue)
    })?;
    // The main thread runs no script. The new coroutine gets the hook, and passes it on to its own.
    lua.remove_hook();
    let worker = lua.create_thread(body)?;
    // To mlua, 0 means no limit.
    lua.set_memory_limit(limits.memory.max(1))?;
    Ok(worker)
}

/// Starts the count for an invocation. It fails if the deadline has passed already.
pub(crate) fn begin(lua: &Lua, deadline: Option<Instant>) -> mlua::Result<()> {
    let mut meter = meter(lua)?;
    meter.deadline = deadline;
    meter.reset();
    let has_time = deadline.is_none_or(|deadline| meter.running_since < deadline);
    drop(meter);
    if has_time { Ok(()) } else { charge(lua, 0) }
}

/// Gives the whole allowance again, since the top level and the handler each have their own.
pub(crate) fn reset(lua: &Lua) -> mlua::Result<()> {
    meter(lua).map(|mut meter| meter.reset())
}

/// Stops the clock while the invocation waits.
pub(crate) fn pause(lua: &Lua) -> mlua::Result<()> {
    let mut meter = meter(lua)?;
    let time = meter.running_since.elapsed();
    meter.earlier_time += time;
    Ok(())
}

/// Starts the clock again after a wait.
pub(crate) fn resume(lua: &Lua) -> mlua::Result<()> {
    meter(lua).map(|mut meter| meter.running_since = Instant::now())
}

/// Counts work, and fails if the script must stop.
pub(crate) fn charge(lua: &Lua, instructions: u64) -> mlua::Result<()> {
    let reason = meter(lua)?.count(instructions);
    reason.map_or(Ok(()), |reason| Err(stop(lua, &reason)))
}

/// Fails if a buffer that the host is filling for a script could never fit in Lua's memory.
pub(crate) fn check_size(lua: &Lua, bytes: usize) -> mlua::Result<()> {
    if bytes > meter(lua)?.limits.memory {
        return Err(stop_for(lua, &mlua::Error::runtime(NO_MEMORY)));
    }
    Ok(())
}

/// Fails if the script may not go on after this error: memory ran out, or it was stopped before.
pub(crate) fn check_error(lua: &Lua, error: &mlua::Error) -> mlua::Result<()> {
    if has_stopped(lua) || message_of(error) == NO_MEMORY {
        return Err(stop_for(lua, error));
    }
    Ok(())
}

pub(crate) fn instructions(lua: &Lua) -> mlua::Result<u64> {
    Ok(meter(lua)?.instructions)
}

pub(crate) fn has_stopped(lua: &Lua) -> bool {
    meter(lua).map_or(true, |meter| meter.stopped.is_some())
}

/// Stops the script because of an error, and returns the first reason for which it was stopped.
pub(crate) fn stop_for(lua: &Lua, error: &mlua::Error) -> mlua::Error {
    let mut reason = message_of(error);
    if let (NO_MEMORY, Ok(meter)) = (reason.as_str(), meter(lua)) {
        reason = over_limit(meter.limits.memory as u64, "bytes of memory", "memory");
    }
    stop(lua, &reason)
}

fn stop(lua: &Lua, reason: &str) -> mlua::Error {
    let first_reason = || {
        if let Some(reason) = &meter(lua)?.stopped {
            return Ok(reason.clone());
        }
        // Stopping must not fail for lack of memory.
        lua.set_memory_limit(0)?;
        let reason = placed(lua, reason);
        meter(lua)?.stopped = Some(reason.clone());
        disable_close_handlers(lua)?;
        Ok(reason)
    };
    first_reason().map_or_else(|error| error, mlua::Error::RuntimeError)
}

/// An error from the hook closes variables while the hook is off, where nothing could stop a loop.
fn disable_close_handlers(lua: &Lua) -> mlua::Result<()> {
    let nothing = lua.create_function(|_, ()| Ok(()))?;
    lua.named_registry_value::<Table>(METATABLES)?
        .for_each(|metatable: Table, _: Value| {
            if metatable.raw_get::<Value>("__close")?.is_nil() {
                return Ok(());
            }
            metatable.raw_set("__close", &nothing)
        })
}

fn meter(lua: &Lua) -> mlua::Result<AppDataRefMut<'_, Meter>> {
    let meter = lua.try_app_data_mut().ok().flatten();
    meter.ok_or_else(|| mlua::Error::runtime("the Lua state has no limits set"))
}

//! Enters the driver under the limits, and reads how far the script got.

use mlua::{Lua, Value};

use crate::error::message_of;
use crate::host::NO_MEMORY;
use crate::meter::{Meter, Usage, over_limit};
use crate::reply::Parts;

// As in `driver.lua`.
const RETURNED: u8 = 0;
const FAILED: u8 = 1;
const WAITING: u8 = 2;

/// How a script stopped, if it did not fail.
pub(crate) enum Report {
    /// The state is restored already.
    Returned(Parts),
    /// The call's coroutine, and what it has used so far.
    Waiting(Value, Usage),
}

pub(crate) fn limited(
    lua: &Lua,
    meter: &Meter,
    memory: usize,
    enter: impl FnOnce() -> mlua::Result<(u8, Value, Value, Value, Value, Value)>,
) -> mlua::Result<Report> {
    // To mlua, 0 means no limit.
    let result = lua
        .set_memory_limit(memory.clamp(1, isize::MAX as usize))
        .and_then(|_| enter());
    let mut usage = meter.take();
    lua.set_memory_limit(0)?;
    let cause = match (usage.exceeded.take(), result) {
        (Some(limit), _) => limit,
        (None, Ok((RETURNED, content, set, reset, fail, stray_key))) => {
            return Ok(Report::Returned((content, set, reset, fail, stray_key)));
        }
        (None, Ok((WAITING, thread, ..))) => return Ok(Report::Waiting(thread, usage)),
        (None, Ok((FAILED, message, ..))) => message.to_string()?,
        (None, Err(error)) if message_of(&error) != NO_MEMORY => return Err(error),
        (None, _) => over_limit(meter.limits().memory as u64, "bytes of memory", "memory"),
    };
    Err(mlua::Error::RuntimeError(cause))
}

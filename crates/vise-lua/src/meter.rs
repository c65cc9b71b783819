use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use mlua::{Lua, Table};

use crate::Limits;
use crate::error::placed;
use crate::pool::lock;

/// How many instructions pass between two looks at the limits.
pub(crate) const HOOK_PERIOD: u32 = 200;

/// Counts the running call's instructions and time, and stops it at a limit.
pub(crate) struct Meter {
    limits: Limits,
    /// Setting its `divert` keeps every script function from running, `__close` handlers too.
    switch: Table,
    usage: Mutex<Usage>,
}

/// What one call has used. It travels with a call that waits.
#[derive(Default)]
pub(crate) struct Usage {
    instructions: u64,
    time: Duration,
    /// A call that ends before its first report never reads the clock.
    last_report: Option<Instant>,
    /// The limit that stopped it, with the place.
    pub(crate) exceeded: Option<String>,
}

impl Meter {
    pub(crate) fn new(limits: Limits, switch: Table) -> Self {
        Self {
            limits,
            switch,
            usage: Mutex::default(),
        }
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Goes on counting for a call that has waited.
    pub(crate) fn resume(&self, usage: Usage) {
        *self.usage() = Usage {
            last_report: None,
            ..usage
        };
    }

    /// Ends the count, and leaves the meter at zero.
    pub(crate) fn take(&self) -> Usage {
        std::mem::take(&mut self.usage())
    }

    pub(crate) fn instructions_left(&self) -> u64 {
        self.limits
            .instructions
            .saturating_sub(self.usage().instructions)
    }

    pub(crate) fn charge(&self, lua: &Lua, instructions: u64) -> mlua::Result<()> {
        let Some((unit, key, limit)) = self.count(instructions) else {
            return Ok(());
        };
        // Stopping must not fail for lack of memory.
        let memory = lua.set_memory_limit(0)?;
        self.switch.raw_set("divert", true)?;
        let message = placed(lua, &over_limit(limit, unit, key));
        lua.set_memory_limit(memory)?;
        self.usage().exceeded.get_or_insert(message);
        Err(mlua::Error::runtime("stopped at a limit"))
    }

    /// Returns the unit, key and value of a limit that is now exceeded.
    fn count(&self, instructions: u64) -> Option<(&'static str, &'static str, u64)> {
        let (mut usage, now) = (self.usage(), Instant::now());
        usage.instructions = usage.instructions.saturating_add(instructions);
        if let Some(last) = usage.last_report.replace(now) {
            usage.time += now - last;
        }
        if usage.instructions > self.limits.instructions {
            Some(("instructions", "instructions", self.limits.instructions))
        } else if usage.time > Duration::from_millis(self.limits.time_ms) {
            Some(("ms", "time_ms", self.limits.time_ms))
        } else {
            None
        }
    }

    fn usage(&self) -> MutexGuard<'_, Usage> {
        lock(&self.usage)
    }
}

pub(crate) fn over_limit(limit: u64, unit: &str, key: &str) -> String {
    format!(
        "the script went past its limit of {limit} {unit}; do less, or raise `{key}` under [lua] in vise.toml"
    )
}

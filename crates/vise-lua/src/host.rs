//! Builds the sandbox from the files in `lua/`, and gives them the functions that need Rust.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use mlua::{
    FromLuaMulti, Function, HookTriggers, IntoLuaMulti, Lua, LuaString, Table, Value, VmState,
};

use crate::error::{message_of, placed};
use crate::meter::{HOOK_PERIOD, Meter};
use crate::pattern::Search;
use crate::values::{Viewer, kind_of, name_of};
use crate::{Scripts, context, library};

/// Lua's whole message when an allocation fails.
pub(crate) const NO_MEMORY: &str = "not enough memory";
/// How a message starts that Lua places in one of the sandbox's own files.
const OWN_PLACE: &[u8] = b"[vise]:";

pub(crate) struct Sandbox {
    /// What `driver.lua` returns.
    pub(crate) driver: Table,
    pub(crate) meter: Arc<Meter>,
    pub(crate) viewer: Viewer,
}

impl Sandbox {
    pub(crate) fn new(
        lua: &Lua,
        scripts: &Scripts,
        chunks: BTreeMap<&str, Function>,
    ) -> mlua::Result<Self> {
        let switch = lua.create_table_from([("divert", false)])?;
        let meter = Arc::new(Meter::new(scripts.limits.clone(), switch.clone()));
        let host = Host {
            lua,
            table: lua.create_table()?,
        };
        host.table.raw_set("switch", switch)?;
        host.table.raw_set("chunks", chunks)?;
        host.table.raw_set("NO_MEMORY", NO_MEMORY)?;
        host.table.raw_set("HOOK_PERIOD", HOOK_PERIOD)?;
        host.add("ask", context::ask)?;
        host.add_inspection()?;
        host.add_messages()?;
        host.add_metering(&meter)?;

        let snapshot: Table = host.run(include_str!("lua/snapshot.lua"), ())?;
        let viewer = Viewer(snapshot.raw_get("view")?);
        host.table
            .raw_set("vise", library::vise(lua, scripts, &meter, &viewer)?)?;
        let survey: Function = host.run(include_str!("lua/survey.lua"), ())?;
        let metered: Table = host.run(include_str!("lua/metered.lua"), ())?;
        let control: Table = host.run(
            include_str!("lua/control.lua"),
            metered.raw_get::<Function>("charge")?,
        )?;
        let environment: Table = host.run(
            include_str!("lua/environment.lua"),
            (&snapshot, metered, &control),
        )?;
        let driver = host.run(
            include_str!("lua/driver.lua"),
            (survey, snapshot, control, environment),
        )?;
        Ok(Self {
            driver,
            meter,
            viewer,
        })
    }
}

struct Host<'a> {
    lua: &'a Lua,
    table: Table,
}

impl Host<'_> {
    fn run<R: FromLuaMulti>(&self, source: &str, arguments: impl IntoLuaMulti) -> mlua::Result<R> {
        self.lua
            .load(source)
            .set_name("=[vise]")
            .call((&self.table, arguments))
    }

    fn add<A: FromLuaMulti, R: IntoLuaMulti>(
        &self,
        name: &str,
        function: impl Fn(&Lua, A) -> mlua::Result<R> + Send + 'static,
    ) -> mlua::Result<()> {
        self.table
            .raw_set(name, self.lua.create_function(function)?)
    }

    fn add_inspection(&self) -> mlua::Result<()> {
        self.add("metatable", |_, table: Table| Ok(table.metatable()))?;
        self.add("set_metatable", |_, (table, metatable): (Table, _)| {
            table.set_metatable(metatable)
        })?;
        self.add("is_script", |_, function: Function| {
            Ok(function
                .info()
                .source
                .is_some_and(|source| source.starts_with('@')))
        })?;
        self.add("entropy", |_, ()| {
            let word = || RandomState::new().hash_one(()).cast_signed();
            Ok((word(), word()))
        })
    }

    fn add_messages(&self) -> mlua::Result<()> {
        self.add("plain_message", plain_message)?;
        self.add("locate", |lua, error: Value| {
            let message = match plain_message(lua, error)? {
                Value::String(message) => library::shortened(&message),
                other => format!(
                    "the script raised {} as an error; give `error` a string",
                    kind_of(&other)
                ),
            };
            Ok(if message == NO_MEMORY {
                message
            } else {
                placed(lua, &message)
            })
        })?;
        self.add("no_module", |_, name: Value| {
            Ok(format!(
                "require finds no file for {}; \"lib.money\" means lib/money.lua in the application's folder",
                name_of(&name)
            ))
        })
    }

    fn add_metering(&self, meter: &Arc<Meter>) -> mlua::Result<()> {
        let [hook, charging, logging, rehearsing] = [(); 4].map(|()| meter.clone());
        let triggers = HookTriggers::new().every_nth_instruction(HOOK_PERIOD);
        self.lua.set_global_hook(triggers, move |lua, _| {
            hook.charge(lua, HOOK_PERIOD.into())
                .map(|()| VmState::Continue)
        })?;
        // Only the driver runs on the main thread. Threads made by Rust get the hook, and pass it on.
        self.lua.remove_hook();
        self.add("thread", |lua, body| lua.create_thread(body))?;
        self.add("charge", move |lua, instructions: f64| {
            charging.charge(lua, instructions as u64)
        })?;
        self.add(
            "log",
            move |lua, (level, message): (LuaString, LuaString)| {
                library::log(lua, &logging, &level.as_bytes(), &message)
            },
        )?;
        self.add("rehearse", move |lua, arguments| {
            rehearse(lua, &rehearsing, arguments)
        })
    }
}

/// An error as scripts should see it: Rust's become strings, and none names the sandbox's own lines.
fn plain_message(lua: &Lua, error: Value) -> mlua::Result<Value> {
    let message = match &error {
        Value::Error(error) => lua.create_string(message_of(error))?,
        Value::String(message) => {
            let bytes = message.as_bytes();
            let rest = bytes.strip_prefix(OWN_PLACE);
            match rest.and_then(|rest| rest.splitn(2, |byte| *byte == b' ').nth(1)) {
                Some(rest) => lua.create_string(rest)?,
                None => return Ok(error),
            }
        }
        _ => return Ok(error),
    };
    Ok(Value::String(message))
}

/// Pays for a pattern search. Arguments of the wrong type are left for Lua's own function to refuse.
fn rehearse(
    lua: &Lua,
    meter: &Meter,
    (function, subject, pattern, from, replacement): (LuaString, Value, Value, Value, Value),
) -> mlua::Result<()> {
    let (Some(subject), Some(pattern)) = (lua.coerce_string(subject)?, lua.coerce_string(pattern)?)
    else {
        return Ok(());
    };
    let subject = subject.as_bytes();
    let from = if from.is_nil() {
        None
    } else {
        lua.coerce_integer(from)?
    }
    .unwrap_or(1);
    let distance = usize::try_from(from.unsigned_abs()).unwrap_or(usize::MAX);
    let search = Search {
        function: &function.as_bytes(),
        subject: &subject,
        pattern: &pattern.as_bytes(),
        from: if from < 0 {
            subject.len().saturating_sub(distance)
        } else {
            distance.saturating_sub(1)
        },
        steps_per_match: replacement
            .as_string()
            .map_or(1, |text| text.as_bytes().len()),
    };
    meter.charge(lua, search.steps(meter.instructions_left()))
}

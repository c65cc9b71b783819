use std::collections::BTreeMap;

use mlua::{Lua, LuaOptions, StdLib};

use crate::error::message_of;
use crate::scripts::ENTRY;
use crate::{ScriptError, Scripts, probe};

/// What every Lua state of one application is made from.
pub(crate) struct Program {
    pub(crate) scripts: Scripts,
    /// Each file's source with its probes, by path.
    pub(crate) sources: BTreeMap<String, String>,
}

impl Program {
    pub(crate) fn new(scripts: &Scripts) -> Result<Self, ScriptError> {
        if !scripts.files.contains_key(ENTRY) {
            return Err(ScriptError::new(
                ENTRY,
                "there is no such file; it must return the table of handlers",
            ));
        }
        let lua = Lua::new_with(StdLib::NONE, LuaOptions::default()).map_err(in_file(ENTRY))?;
        let mut sources = BTreeMap::new();
        for (path, source) in &scripts.files {
            let source = source.strip_prefix('\u{feff}').unwrap_or(source);
            let source = probe::instrument(&lua, path, source).map_err(in_file(path))?;
            sources.insert(path.clone(), source);
        }
        Ok(Self {
            scripts: scripts.clone(),
            sources,
        })
    }
}

pub(crate) fn in_file(path: &str) -> impl Fn(mlua::Error) -> ScriptError {
    move |error| ScriptError::new(path, &message_of(&error))
}

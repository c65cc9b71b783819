//! Compiles the scripts once, for every Lua state to load.

use std::collections::{BTreeMap, HashSet};

use mlua::chunk::ChunkMode;
use mlua::{Function, Lua, LuaOptions, StdLib};

use crate::error::ScriptError;
use crate::messages::SANDBOX_CHUNK;
use crate::scripts::{ENTRY, Scripts};

/// The sandbox's own Lua files, in the order in which they run.
const SANDBOX: [&str; 5] = [
    include_str!("lua/control.lua"),
    include_str!("lua/string.lua"),
    include_str!("lua/table.lua"),
    include_str!("lua/environment.lua"),
    include_str!("lua/worker.lua"),
];

/// What every Lua state of one application is made from.
pub(crate) struct Program {
    pub(crate) scripts: Scripts,
    /// The bytecode of the sandbox's own files.
    pub(crate) sandbox: Vec<Vec<u8>>,
    /// The bytecode of each script, by path. It takes the globals and returns the file's main function.
    files: BTreeMap<String, Vec<u8>>,
    /// Every word in the scripts' text.
    words: HashSet<String>,
}

impl Program {
    pub(crate) fn new(scripts: &Scripts) -> Result<Self, ScriptError> {
        if !scripts.files.contains_key(ENTRY) {
            return Err(ScriptError::new(
                ENTRY,
                "there is no such file; it must return the table of handlers",
            ));
        }
        let lua = Lua::new_with(StdLib::NONE, LuaOptions::default())
            .map_err(ScriptError::in_file(ENTRY))?;
        let (mut files, mut words) = (BTreeMap::new(), HashSet::new());
        for (path, source) in &scripts.files {
            let bytecode = compile_file(&lua, path, source).map_err(ScriptError::in_file(path))?;
            files.insert(path.clone(), bytecode);
            words.extend(
                source
                    .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
                    .filter(|word| !word.is_empty()),
            );
        }
        let sandbox = SANDBOX
            .iter()
            .map(|source| Ok(compile(&lua, SANDBOX_CHUNK, source)?.dump(false)))
            .collect::<mlua::Result<_>>()
            .map_err(ScriptError::in_file(ENTRY))?;
        Ok(Self {
            scripts: scripts.clone(),
            sandbox,
            files,
            words: words.into_iter().map(str::to_owned).collect(),
        })
    }

    /// The path and bytecode of the file that `require` loads for a name.
    pub(crate) fn module(&self, name: &str) -> Option<(&String, &Vec<u8>)> {
        let stem = name.replace('.', "/");
        [".lua", "/init.lua"]
            .iter()
            .find_map(|ending| self.files.get_key_value(&format!("{stem}{ending}")))
    }

    /// Scripts cannot compile code, so they reach a global only by its name or through `_G` or `_ENV`.
    pub(crate) fn can_reach(&self, global: &str) -> bool {
        [global, "_G", "_ENV"]
            .iter()
            .any(|word| self.words.contains(*word))
    }
}

/// Loads bytecode that [`Program`] made.
pub(crate) fn load(lua: &Lua, bytecode: &[u8]) -> mlua::Result<Function> {
    lua.load(bytecode)
        .set_mode(ChunkMode::Binary)
        .into_function()
}

fn compile_file(lua: &Lua, path: &str, source: &str) -> mlua::Result<Vec<u8>> {
    let name = format!("@{path}");
    let source = source.strip_prefix('\u{feff}').unwrap_or(source);
    // The `lua` command skips a first line such as `#!/usr/bin/lua`.
    let source = match source.strip_prefix('#') {
        Some(rest) => &rest[rest.find('\n').unwrap_or(rest.len())..],
        None => source,
    };
    // The file is compiled alone first, so that a syntax error speaks only of its own text.
    compile(lua, &name, source)?;
    let wrapped = format!("local _ENV = ... return function(...) {source}\nend");
    Ok(compile(lua, &name, &wrapped)?.dump(false))
}

fn compile(lua: &Lua, name: &str, source: &str) -> mlua::Result<Function> {
    lua.load(source)
        .set_name(name)
        .set_mode(ChunkMode::Text)
        .into_function()
}

//! The folder's Lua handlers.

use vise_engine::{BuildError, Engine, Problem, Source};
use vise_lua::Scripts;

use crate::Folder;
use crate::files::{Files, Listing};
use crate::text::explain_typography;

const ENTRY: &str = "handlers.lua";

/// How many folders deep `require` can reach.
const MAX_DEPTH: usize = 4;

/// Folders that may be large, and hold no modules.
const SKIPPED: [&str; 4] = ["tests", "locale", "target", "node_modules"];

impl Folder {
    /// `handlers.lua` and every script that it could `require`; none if there is no `handlers.lua`.
    pub fn scripts(&self) -> Result<Vec<Source>, BuildError> {
        let (files, mut scripts) = (self.files(), Vec::new());
        if files.top.files.contains(ENTRY) {
            add_scripts(&files, "", files.top, &mut scripts)?;
        }
        Ok(scripts)
    }

    /// The application, with the handlers of `handlers.lua` if there is one.
    pub fn engine(&self) -> Result<Engine, BuildError> {
        self.engine_with(|scripts| scripts)
    }

    /// Like [`engine`](Self::engine), with a chance to give the scripts more, such as an HTTP client.
    pub fn engine_with(
        &self,
        prepare: impl FnOnce(Scripts) -> Scripts,
    ) -> Result<Engine, BuildError> {
        let engine = Engine::new(self.application()?);
        let files = self.files();
        if !files.top.files.contains(ENTRY) {
            return Ok(engine);
        }
        let constants = serde_json::Value::Object(self.section("constants")?);
        let scripts = Scripts::new()
            .constants(constants)
            .limits(self.section("lua")?);
        let add = |scripts: Scripts, source: Source| {
            scripts.file(source.file.unwrap_or_default(), source.text)
        };
        let scripts = self.scripts()?.into_iter().fold(scripts, add);
        let handlers = prepare(scripts).compile().map_err(|error| {
            let text = files
                .source(error.file())
                .map(|source| source.text)
                .unwrap_or_default();
            let message =
                explain_typography(error.message(), &text, error.line().unwrap_or(u32::MAX));
            let mut problem = Problem::error(message).file(error.file());
            problem.line = error.line();
            problem
        })?;
        Ok(handlers.install(engine))
    }
}

/// Adds the scripts in one folder and below. `prefix` is empty or ends in `/`.
fn add_scripts(
    files: &Files<'_>,
    prefix: &str,
    listing: &Listing,
    scripts: &mut Vec<Source>,
) -> Result<(), Problem> {
    for name in listing.files.iter().filter(|name| name.ends_with(".lua")) {
        scripts.push(files.source(&format!("{prefix}{name}"))?);
    }
    let may_descend = prefix.matches('/').count() < MAX_DEPTH;
    for name in listing
        .folders
        .iter()
        .filter(|name| may_descend && !SKIPPED.contains(&name.as_str()))
    {
        let path = format!("{prefix}{name}");
        // A folder that cannot be read, or lies outside, has no modules; `require` says so if one is wanted.
        if let Ok(inner) = files.list(&path) {
            add_scripts(files, &format!("{path}/"), &inner, scripts)?;
        }
    }
    Ok(())
}

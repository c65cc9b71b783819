//! The folder's Lua handlers.

use vise_engine::{BuildError, Engine, Problem, Source};
use vise_lua::Scripts;

use crate::Folder;
use crate::scripts::ENTRY;
use crate::text::explain_typography;

impl Folder {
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

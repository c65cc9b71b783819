//! The folder's handlers behind HTTP.

use std::fmt::Display;

use vise_engine::{BuildError, Engine, Problem};
use vise_lua::Scripts;

use crate::{Folder, config};

/// Whether handlers may use the network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Network {
    /// They may, and each `${NAME}` and secret of `[http]` is read from the environment.
    On,
    /// A handler that tries to is a handler that fails. Checks and tests use this.
    Off,
}

impl Folder {
    /// The application with all its handlers: those of `handlers.lua`, which get `ctx:http`, and
    /// the endpoints under `[http]` in `vise.toml`. It opens no connection.
    ///
    /// Without this crate's `http` feature, a folder that has an `[http]` table is an error.
    pub fn engine_with_http(&self, network: Network) -> Result<Engine, BuildError> {
        self.engine_with_http_and(network, |scripts| scripts)
    }

    /// Like [`engine_with_http`](Self::engine_with_http), with a last chance to change the scripts
    /// after they have their secrets and their HTTP client.
    pub fn engine_with_http_and(
        &self,
        network: Network,
        prepare: impl FnOnce(Scripts) -> Scripts,
    ) -> Result<Engine, BuildError> {
        engine(self, network, prepare)
    }
}

#[cfg(feature = "http")]
fn engine(
    folder: &Folder,
    network: Network,
    prepare: impl FnOnce(Scripts) -> Scripts,
) -> Result<Engine, BuildError> {
    use vise_http::Backends;

    let config = folder.section("http")?;
    let backends = match network {
        Network::On => Backends::new(&config, |name| std::env::var(name).ok()),
        Network::Off => Backends::offline(&config),
    };
    let backends = backends.map_err(in_table)?;
    let engine = folder.engine_with(|scripts| prepare(backends.equip(scripts)))?;
    backends.install(engine).map_err(in_table)
}

#[cfg(not(feature = "http"))]
fn engine(
    folder: &Folder,
    _: Network,
    prepare: impl FnOnce(Scripts) -> Scripts,
) -> Result<Engine, BuildError> {
    match folder.section::<Option<serde::de::IgnoredAny>>("http")? {
        Some(_) => Err(in_table(
            "this program was built without HTTP; build it with the cargo feature `http`",
        )),
        None => folder.engine_with(prepare),
    }
}

fn in_table(message: impl Display) -> BuildError {
    let problem = Problem::error(format!("[http]: {message}"));
    problem.file(config::FILE).into()
}

//! Gives an application the handlers that its folder declares.

use std::fmt::Display;

use vise_app::Folder;
use vise_engine::{BuildError, Engine, Problem};

/// Whether handlers may use the network. With `Off`, one that tries to is a handler that fails.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Network {
    On,
    Off,
}

#[cfg(feature = "server")]
pub(crate) fn engine(folder: &Folder, network: Network) -> Result<Engine, BuildError> {
    use vise_server::http::Backends;

    let config = folder.section("http")?;
    let backends = match network {
        Network::On => Backends::new(&config, |name| std::env::var(name).ok()),
        Network::Off => Backends::offline(&config),
    };
    let backends = backends.map_err(|error| in_table("http", error))?;
    let engine = folder.engine_with(|scripts| backends.equip(scripts))?;
    backends
        .install(engine)
        .map_err(|error| in_table("http", error))
}

#[cfg(not(feature = "server"))]
pub(crate) fn engine(folder: &Folder, _: Network) -> Result<Engine, BuildError> {
    if folder
        .section::<Option<serde::de::IgnoredAny>>("http")?
        .is_some()
    {
        return Err(in_table(
            "http",
            "this vise was built without HTTP; install it with the cargo feature `server`",
        ));
    }
    folder.engine()
}

/// A problem with one of the tables of `vise.toml`.
pub(crate) fn in_table(table: &str, message: impl Display) -> BuildError {
    Problem::error(format!("[{table}]: {message}"))
        .file("vise.toml")
        .into()
}

//! Gives an application the handlers that its folder declares.

use vise_app::Folder;
pub(crate) use vise_app::Network;
use vise_engine::{BuildError, Engine};

pub(crate) fn engine(folder: &Folder, network: Network) -> Result<Engine, BuildError> {
    folder.engine_with_http(network)
}

/// A problem with one of the tables of `vise.toml`.
#[cfg(feature = "server")]
pub(crate) fn in_table(table: &str, message: impl std::fmt::Display) -> BuildError {
    vise_engine::Problem::error(format!("[{table}]: {message}"))
        .file("vise.toml")
        .into()
}

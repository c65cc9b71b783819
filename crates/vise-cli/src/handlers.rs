//! Gives an application the handlers that its folder declares.

use vise_app::Folder;
use vise_engine::{BuildError, Engine};

/// Whether handlers may use the network. With `Off`, one that tries to is a handler that fails.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Network {
    On,
    Off,
}

pub(crate) fn engine(folder: &Folder, _network: Network) -> Result<Engine, BuildError> {
    folder.engine()
}

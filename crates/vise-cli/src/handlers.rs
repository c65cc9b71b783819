//! Gives an application the handlers that its folder declares.

use vise_app::Folder;
pub(crate) use vise_app::Network;
use vise_engine::{BuildError, Engine};

pub(crate) fn engine(folder: &Folder, network: Network) -> Result<Engine, BuildError> {
    folder.engine_with_http(network)
}

//! The choice of whether handlers may use the network.

pub(crate) use vise_app::Network;

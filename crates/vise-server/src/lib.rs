#![doc = include_str!("../README.md")]

mod access;
mod admin;
mod config;
mod credentials;
mod detached;
mod listen;
mod queue;
mod refusal;
mod routes;
mod server;
mod shared;

pub use admin::{AdminListenError, AdminListener};
pub use config::Config;
pub use credentials::{AddressRange, Token};
pub use listen::{ListenError, Listener};
pub use server::Server;

pub use vise_config::{ConfigError, parse_duration};
/// The description of a gateway, which is `vise_gateway::http::Description`.
pub use vise_gateway::http::Description as FieldNames;

/// The version of axum whose `Router` [`Server::router`] returns.
pub use axum;

/// Handlers that live in a back end, from the crate `vise-http`.
pub mod http {
    pub use vise_http::{Backends, EndpointConfig, HttpConfig};
}

/// The phone in the browser, from the crate `vise-simulator`.
pub mod simulator {
    pub use vise_simulator::{Release, Simulator};
}

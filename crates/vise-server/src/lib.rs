#![doc = include_str!("../README.md")]

mod access;
mod call;
mod config;
mod detached;
mod exchange;
mod gateway;
mod listen;
mod metrics;
mod refusal;
mod routes;
mod server;

pub use access::{AddressRange, Token};
pub use config::{Config, FieldNames};
pub use listen::{ListenError, Listener};
pub use server::Server;
pub use vise_config::{ConfigError, parse_duration};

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

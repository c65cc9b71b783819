#![doc = include_str!("../README.md")]

mod access;
mod call;
mod config;
mod detached;
mod duration;
mod exchange;
mod gateway;
pub mod http;
mod listen;
mod metrics;
mod refusal;
mod routes;
mod server;
pub mod simulator;

pub use access::{AddressRange, Token};
pub use config::{Config, ConfigError, FieldNames};
pub use duration::parse_duration;
pub use listen::{ListenError, Listener};
pub use server::Server;

/// The version of axum whose `Router` [`Server::router`] returns.
pub use axum;

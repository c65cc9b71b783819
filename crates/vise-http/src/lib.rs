#![doc = include_str!("../README.md")]

mod backends;
mod client;
mod config;
mod endpoint;
mod hosts;
#[cfg(feature = "lua")]
mod lua;
mod reply;

pub use backends::Backends;
pub use config::{EndpointConfig, HttpConfig};
pub use vise_config::ConfigError;

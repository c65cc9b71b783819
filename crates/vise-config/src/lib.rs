#![doc = include_str!("../README.md")]

pub mod duration;
mod error;
mod variables;

pub use duration::parse_duration;
pub use error::ConfigError;
pub use variables::Variables;

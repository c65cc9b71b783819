#![doc = include_str!("../README.md")]

mod abandon;
mod advance;
mod clock;
mod context;
#[cfg(feature = "contract")]
pub mod contract;
mod counts;
mod dial;
mod exchange;
pub mod http;
mod idle;
mod incoming;
mod metrics;
mod outcome;
mod readiness;
mod reply;
mod request;
mod run;
mod service;
mod settings;
mod storage;
mod upkeep;
mod verdict;
mod workers;

pub use reply::Reply;
pub use request::{Kind, Request};
pub use service::{Gateway, Service};
pub use settings::Settings;
pub use vise_config::ConfigError;

/// The version of prometheus-client whose metrics [`Service::register_metric`] takes.
pub use prometheus_client;

//! `vise serve` under a small load, while its store fails in each way and comes back.
#![cfg(all(
    target_os = "linux",
    feature = "server",
    feature = "redis",
    feature = "postgres"
))]
#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod postgres;
mod redis;
mod server;
mod service;
mod sled;

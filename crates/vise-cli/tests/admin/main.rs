//! The admin port of `vise serve`, and the commands that use it, as processes and on real stores.
#![cfg(all(unix, feature = "server", feature = "redis", feature = "postgres"))]
#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod access;
#[allow(dead_code)]
#[path = "../serve/backend.rs"]
mod backend;
#[allow(dead_code)]
#[path = "../dev/browser.rs"]
mod browser;
#[allow(dead_code)]
#[path = "../serve/client.rs"]
mod client;
mod commands;
mod cooperative;
#[allow(dead_code)]
#[path = "../dev/http.rs"]
mod http;
mod page;
#[allow(dead_code)]
#[path = "../serve/process.rs"]
mod process;
mod rig;
mod stores;
mod turns;

//! `vise serve` as a process, on real stores.
#![cfg(all(unix, feature = "server", feature = "redis", feature = "postgres"))]
#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod backend;
mod client;
mod crashes;
mod crowd;
mod example;
mod gateways;
mod operating;
mod outages;
mod process;
mod slow_scripts;
mod two_servers;

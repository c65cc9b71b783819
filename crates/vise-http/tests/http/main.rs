//! Handlers behind HTTP, against back ends on loopback.
#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod connections;
mod endpoints;

//! The gateways' formats and the exchange, with no sockets.
#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod descriptions;
mod every_gateway;
mod reading;
mod site;
mod slow_handlers;
mod writing;

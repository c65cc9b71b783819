//! The gateways' formats and the exchange, with no sockets.
#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod descriptions;
mod drop_off;
mod every_gateway;
mod reading;
mod results;
mod service_codes;
mod site;
mod slow_handlers;
mod survey;
mod writing;

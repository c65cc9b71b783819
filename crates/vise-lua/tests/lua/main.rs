#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod api;
mod flows;
mod http;
mod isolation;
mod limits;
mod loading;
mod rig;
mod stock;

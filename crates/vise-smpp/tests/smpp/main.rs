//! A link against the npm package smpp as the operator, on loopback.
#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod dialogs;
mod faults;
mod link;
mod operator;
mod rig;
mod tshark;

//! The server in one process, on the memory store.
#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod access;
mod adapters;
mod api;
mod dialogs;
mod failures;
mod field_faults;
mod flows;
mod laws;
mod limits;
mod reexports;
mod resume;
mod rig;
mod shop;

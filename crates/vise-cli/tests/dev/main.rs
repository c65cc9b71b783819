//! `vise new` and `vise dev` as processes, and the page in headless Chromium.
#![cfg(all(unix, feature = "server"))]
#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod bank;
mod browser;
mod findings;
mod flows;
mod guard;
mod history;
mod http;
mod new;
mod page;
mod page_flows;
#[allow(dead_code)]
#[path = "../serve/process.rs"]
mod process;
mod reload;
mod rig;
mod transcripts;

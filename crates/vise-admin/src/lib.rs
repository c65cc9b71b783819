#![doc = include_str!("../README.md")]

mod admin;
mod change;
#[cfg(feature = "client")]
mod client;
mod error;
mod funnel;
mod local;
mod session;

pub use admin::{Admin, Deleted, Erase, FormSummary, IfExists, IfMissing};
pub use change::Change;
#[cfg(feature = "client")]
pub use client::Client;
pub use error::AdminError;
pub use funnel::{Day, Detail, Funnel, Step};
pub use local::Local;
pub use session::{SessionRow, SessionState, SessionView, Values};

//! One list of faults that every gateway and transport must withstand, under the cargo feature `contract`.
//!
//! A test implements [`Operator`] by speaking its protocol, and gives it to [`run`].
#![allow(
    clippy::unwrap_used,
    clippy::panic,
    reason = "a suite reports by panicking"
)]

mod bank;
mod faults;
mod operator;
mod rig;

pub use faults::run;
pub use operator::{Abilities, Message, Operator, SERVICE_CODE, Shown, Step};

#![doc = include_str!("../README.md")]

mod error;
mod export;
pub mod go_vise;
mod hex;
mod import;
mod report;
mod scan;
mod utf8;
mod writer;

pub use error::TransferError;
pub use export::{MAX_LINE_BYTES, export};
pub use import::Import;
pub use report::{Event, Summary};
pub use scan::{Records, for_each_record};

#![doc = include_str!("../README.md")]

mod error;
mod export;
pub mod go_vise;
mod hex;
mod import;
mod json;
mod line;
mod report;
pub mod results;
mod scan;
mod time;
mod utf8;
mod writer;

pub use error::TransferError;
pub use export::{copy_export, export};
pub use import::Import;
pub use json::write_line as write_json_line;
pub use line::MAX_LINE_BYTES;
pub use report::{Event, Receipt, Summary};
pub use scan::{Records, for_each_record};
pub use time::{BadTime, Time};
pub use writer::{Destination, ImportOptions};

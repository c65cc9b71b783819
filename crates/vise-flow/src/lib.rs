#![doc = include_str!("../README.md")]

mod answers;
mod compile;
mod flows;
mod limits;
mod listing;
mod report;
mod syntax;

pub use flows::Flows;
pub use limits::*;
pub use listing::listing;

#[doc(no_inline)]
pub use vise_state::flow::Row;
#[doc(no_inline)]
pub use vise_vm::flow::{List, ListRow, MAX_ROWS};

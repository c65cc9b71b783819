#![doc = include_str!("../README.md")]

mod fault;
mod link;
mod machine;
mod op;
mod program;
mod rules;

pub use fault::{Fault, FaultKind, Rejection};
pub use link::{LinkError, Options};
pub use machine::{MAX_INPUT_BYTES, MAX_STEPS, Vm, Yield};
pub use op::{Destination, Entry, Op, SelectorId};
pub use program::Program;

#![doc = include_str!("../README.md")]

mod choices;
mod fault;
pub mod flow;
mod limits;
mod link;
mod machine;
mod op;
mod options;
mod path;
mod program;
mod rules;

pub use choices::{Choice, Label};
pub use fault::{Fault, FaultKind, Rejection};
pub use limits::{MAX_INPUT_BYTES, MAX_RECALLED_BYTES, MAX_STEPS};
pub use link::LinkError;
pub use machine::{Reply, Vm, Yield};
pub use op::{Destination, Entry, Op, SelectorId};
pub use options::Options;
pub use path::idempotency_key;
pub use program::Program;

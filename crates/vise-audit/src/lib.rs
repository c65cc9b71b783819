#![doc = include_str!("../README.md")]

mod check;
mod condition;
mod flow_code;
mod graph;
pub mod trace;
pub mod transcript;

pub use check::{
    CheckOptions, Code, Declaration, Finding, FlagRef, Level, Part, Report, ScreenSize,
    UnknownCode, check,
};
pub use graph::{Edge, EdgeKind, FlagTest, Graph, Node};

//! The menu map.

mod draw;
mod map;

pub use map::{Edge, EdgeKind, FlagTest, Graph, Node};

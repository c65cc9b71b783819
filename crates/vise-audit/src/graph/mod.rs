//! The menu map.

mod draw;
mod flows;
mod map;
mod types;

pub use types::{Edge, EdgeKind, FlagTest, Graph, Node};

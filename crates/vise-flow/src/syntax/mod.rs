//! From a file's text to a tree of statements. A line that is wrong is reported, and the rest is still read.

mod condition;
mod cursor;
mod lines;
mod options;
mod statement;
mod token;
mod tree;

pub(crate) use statement::parse;
pub(crate) use tree::*;

use std::ops::Deref;

use smallvec::SmallVec;

use crate::NodeId;

/// The node of each frame, from the root to the current node. A usual one takes no allocation.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stack(SmallVec<[NodeId; 8]>);

impl Stack {
    /// Adds a frame.
    pub fn push(&mut self, node: NodeId) {
        self.0.push(node);
    }

    /// Keeps only the first frames.
    pub fn truncate(&mut self, frames: usize) {
        self.0.truncate(frames);
    }
}

impl Deref for Stack {
    type Target = [NodeId];

    fn deref(&self) -> &[NodeId] {
        &self.0
    }
}

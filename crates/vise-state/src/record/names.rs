use crate::{EntryId, NodeId, Position, SymbolId};

/// Translates between a linked program's indexes and the names that outlive it.
pub trait Names {
    /// A fingerprint of the whole program.
    fn fingerprint(&self) -> u64;
    /// A node's name, and the fingerprint of its code.
    fn describe_node(&self, node: NodeId) -> Option<(&str, u64)>;
    /// The node with this name in UTF-8, and the fingerprint of its code.
    fn find_node(&self, name: &[u8]) -> Option<(NodeId, u64)>;
    /// A symbol's name.
    fn describe_symbol(&self, symbol: SymbolId) -> Option<&str>;
    /// The symbol with this name in UTF-8.
    fn find_symbol(&self, name: &[u8]) -> Option<SymbolId>;
    /// The instruction that makes a menu entry.
    fn describe_entry(&self, entry: EntryId) -> Option<Position>;
    /// The menu entry that an instruction makes.
    fn find_entry(&self, position: Position) -> Option<EntryId>;
}

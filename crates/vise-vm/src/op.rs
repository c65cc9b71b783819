use vise_state::{EntryId, NodeId, Position, SymbolId};

/// An instruction whose names are resolved to indexes of its [`Program`](crate::Program).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Op {
    /// `CATCH`: where to, the flag, and the state of the flag that moves.
    Catch(Destination, u32, bool),
    /// `CROAK`: the flag, and the state of the flag that starts again.
    Croak(u32, bool),
    /// `LOAD`, with the size.
    Load(SymbolId, u32),
    /// `RELOAD`.
    Reload(SymbolId),
    /// `MAP`.
    Map(SymbolId),
    /// `MOVE`.
    Move(Destination),
    /// `HALT`.
    Halt,
    /// `INCMP`; no selector stands for `*`.
    InCmp(Destination, Option<SelectorId>),
    /// `MSINK`.
    MSink,
    /// `MOUT`.
    MOut(EntryId),
    /// `MNEXT`.
    MNext(EntryId),
    /// `MPREV`.
    MPrev(EntryId),
    /// An instruction of a flow, which [`Program::flow_instruction`](crate::Program::flow_instruction) gives.
    Flow,
}

/// Where a move goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Destination {
    /// Down to a node, which may lack code.
    Node(NodeId),
    /// `_`
    Up,
    /// `^`
    Top,
    /// `.`
    Same,
    /// `>`
    Next,
    /// `<`
    Previous,
}

/// A selector of a linked program. Equal texts have equal ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SelectorId(pub u32);

/// The operands of a `MOUT`, `MNEXT` or `MPREV`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// What the subscriber types.
    pub selector: SelectorId,
    /// The name of the text beside it.
    pub label: String,
    /// The instruction.
    pub position: Position,
}

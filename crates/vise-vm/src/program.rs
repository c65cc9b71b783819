use foldhash::HashMap;
use vise_bytecode::Instruction;
use vise_state::{EntryId, Names, NodeId, Position, SymbolId};

use crate::{Entry, Op, Options, SelectorId, flow};

/// An application's code, linked: assembly names every node and symbol by its index.
///
/// An index of another program gives an empty answer, never a panic.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) options: Options,
    pub(crate) node_names: Interner,
    pub(crate) symbols: Interner,
    pub(crate) selectors: Interner,
    /// By node. Nodes that are named but have no code come after these.
    pub(crate) code: Vec<Code>,
    pub(crate) entries: Vec<Entry>,
    pub(crate) root: NodeId,
    pub(crate) catch: Option<NodeId>,
    pub(crate) fingerprint: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Code {
    pub(crate) ops: Vec<Op>,
    /// It is empty for a flow.
    pub(crate) instructions: Vec<Instruction>,
    /// It is empty for assembly.
    pub(crate) flow: Vec<flow::Instruction>,
    pub(crate) fingerprint: u64,
}

impl Program {
    /// The symbol `_first`, whose handler runs before every turn's code. Every program has it.
    pub const FIRST: SymbolId = SymbolId(0);

    /// The options that it was linked with.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The node where dialogs start.
    pub fn root(&self) -> NodeId {
        self.root
    }

    /// The `_catch` node, if there is one.
    pub fn catch(&self) -> Option<NodeId> {
        self.catch
    }

    /// Every node that has code or is moved to, in the order of the ids.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        (0..self.node_names.names.len() as u32).map(NodeId)
    }

    /// Every symbol that the code names, and `_first`, in the order of the ids.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = SymbolId> + use<> {
        (0..self.symbols.names.len() as u32).map(SymbolId)
    }

    /// Every menu and browse entry, in the order of the ids.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The node of this name, which may lack code.
    pub fn node(&self, name: &str) -> Option<NodeId> {
        self.node_names.find(name).map(NodeId)
    }

    /// The symbol of this name.
    pub fn symbol(&self, name: &str) -> Option<SymbolId> {
        self.symbols.find(name).map(SymbolId)
    }

    /// A node's name.
    pub fn node_name(&self, node: NodeId) -> &str {
        self.node_names.name(node.0).unwrap_or_default()
    }

    /// A symbol's name.
    pub fn symbol_name(&self, symbol: SymbolId) -> &str {
        self.symbols.name(symbol.0).unwrap_or_default()
    }

    /// A selector's text.
    pub fn selector(&self, selector: SelectorId) -> &str {
        self.selectors.name(selector.0).unwrap_or_default()
    }

    /// A node's linked code, or `None` for a missing node.
    pub fn ops(&self, node: NodeId) -> Option<&[Op]> {
        Some(&self.code_of(node)?.ops)
    }

    /// The linked instruction at a position.
    pub fn op(&self, position: Position) -> Option<Op> {
        self.ops(position.node)?
            .get(position.index as usize)
            .copied()
    }

    /// The instructions of a node that is a flow.
    pub fn flow(&self, node: NodeId) -> Option<&[flow::Instruction]> {
        Some(self.code_of(node)?.flow.as_slice()).filter(|flow| !flow.is_empty())
    }

    /// Whether a node is a flow.
    pub fn is_flow(&self, node: NodeId) -> bool {
        self.flow(node).is_some()
    }

    /// The instruction at a position of a flow.
    pub fn flow_instruction(&self, position: Position) -> Option<&flow::Instruction> {
        self.flow(position.node)?.get(position.index as usize)
    }

    /// The instruction at a position of assembly, as it was written.
    pub fn instruction(&self, position: Position) -> Option<&Instruction> {
        self.code_of(position.node)?
            .instructions
            .get(position.index as usize)
    }

    fn code_of(&self, node: NodeId) -> Option<&Code> {
        self.code.get(node.0 as usize)
    }
}

impl Names for Program {
    fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    fn describe_node(&self, node: NodeId) -> Option<(&str, u64)> {
        Some((
            self.node_names.name(node.0)?,
            self.code_of(node)?.fingerprint,
        ))
    }

    fn find_node(&self, name: &[u8]) -> Option<(NodeId, u64)> {
        let node = NodeId(self.node_names.find(name)?);
        Some((node, self.code_of(node)?.fingerprint))
    }

    fn describe_symbol(&self, symbol: SymbolId) -> Option<&str> {
        self.symbols.name(symbol.0)
    }

    fn find_symbol(&self, name: &[u8]) -> Option<SymbolId> {
        self.symbols.find(name).map(SymbolId)
    }

    fn describe_entry(&self, entry: EntryId) -> Option<Position> {
        Some(self.entries.get(entry.0 as usize)?.position)
    }

    fn find_entry(&self, position: Position) -> Option<EntryId> {
        match self.op(position)? {
            Op::MOut(entry) | Op::MNext(entry) | Op::MPrev(entry) => Some(entry),
            _ => None,
        }
    }
}

/// Numbers names in the order in which they are met.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interner {
    pub(crate) names: Vec<Box<str>>,
    numbers: HashMap<Box<[u8]>, u32>,
}

impl Interner {
    pub(crate) fn intern(&mut self, name: &str) -> u32 {
        self.find(name).unwrap_or_else(|| {
            let number = self.names.len() as u32;
            self.names.push(name.into());
            self.numbers.insert(name.as_bytes().into(), number);
            number
        })
    }

    pub(crate) fn find(&self, name: impl AsRef<[u8]>) -> Option<u32> {
        self.numbers.get(name.as_ref()).copied()
    }

    fn name(&self, number: u32) -> Option<&str> {
        self.names.get(number as usize).map(|name| &**name)
    }
}

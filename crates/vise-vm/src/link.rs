//! From instructions to a [`Program`].

use std::collections::BTreeMap;

use vise_bytecode::{Instruction, Target, encode};
use vise_state::{EntryId, Flags, NodeId, Position, SymbolId};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::program::{Code, Interner};
use crate::{Destination, Entry, Op, Program, SelectorId};

/// The settings that decide how code runs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The node where dialogs start.
    pub root: String,
    /// The most bytes of loaded values in one dialog.
    pub cache_size: usize,
    /// The selector of the default next entry.
    pub next: String,
    /// The selector of the default previous entry.
    pub previous: String,
    /// The user flags that are cleared whenever a dialog starts.
    pub dialog_flags: Flags,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            root: "root".into(),
            cache_size: 65_536,
            next: "98".into(),
            previous: "97".into(),
            dialog_flags: Flags::default(),
        }
    }
}

/// Why code cannot be linked. A missing node is no reason: it is a fault when it is reached.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LinkError {
    /// More than [`Program::MAX_NODES`] nodes.
    #[error("the application has {0} nodes, and the limit is {max}; split it", max = Program::MAX_NODES)]
    TooManyNodes(usize),
    /// More than [`Program::MAX_INSTRUCTIONS`] instructions.
    #[error("the application has {0} instructions, and the limit is {max}; split it", max = Program::MAX_INSTRUCTIONS)]
    TooManyInstructions(usize),
    /// An instruction from a later version of the bytecode.
    #[error("this VM cannot run `{0}`; upgrade vise-vm")]
    Unsupported(String),
}

impl Program {
    /// The most nodes in a program.
    pub const MAX_NODES: usize = 50_000;
    /// The most instructions in a program.
    pub const MAX_INSTRUCTIONS: usize = 1_000_000;

    /// Links named nodes. Of two nodes with one name, the later stands.
    pub fn link(
        nodes: impl IntoIterator<Item = (String, Vec<Instruction>)>,
        options: Options,
    ) -> Result<Self, LinkError> {
        // Sorted, so that the same code always gets the same ids.
        let nodes: BTreeMap<String, Vec<Instruction>> = nodes.into_iter().collect();
        let instruction_count = nodes.values().map(Vec::len).sum();
        if nodes.len() > Self::MAX_NODES {
            return Err(LinkError::TooManyNodes(nodes.len()));
        } else if instruction_count > Self::MAX_INSTRUCTIONS {
            return Err(LinkError::TooManyInstructions(instruction_count));
        }

        let mut linker = Linker::default();
        linker.symbols.intern("_first");
        for name in nodes.keys() {
            linker.nodes.intern(name);
        }
        let catch = linker.nodes.find("_catch").map(NodeId);
        let mut whole = Xxh3::new();
        let mut code = Vec::with_capacity(nodes.len());
        for (node, (name, instructions)) in (0..).map(NodeId).zip(nodes) {
            let fingerprint = xxh3_64(&encode(&instructions));
            whole.update(name.as_bytes());
            whole.update(&fingerprint.to_le_bytes());
            let linked = (0..)
                .zip(&instructions)
                .map(|(index, written)| linker.op(written, Position { node, index }));
            code.push(Code {
                ops: linked.collect::<Result<_, _>>()?,
                instructions,
                fingerprint,
            });
        }
        let root = NodeId(linker.nodes.intern(&options.root));

        let Linker {
            nodes: node_names,
            symbols,
            selectors,
            entries,
        } = linker;
        Ok(Self {
            options,
            node_names,
            symbols,
            selectors,
            code,
            entries,
            root,
            catch,
            fingerprint: whole.digest(),
        })
    }
}

#[derive(Default)]
struct Linker {
    nodes: Interner,
    symbols: Interner,
    selectors: Interner,
    entries: Vec<Entry>,
}

impl Linker {
    fn op(&mut self, instruction: &Instruction, position: Position) -> Result<Op, LinkError> {
        Ok(match instruction {
            Instruction::Catch { target, flag, mode } => {
                Op::Catch(self.destination(target), *flag, *mode)
            }
            Instruction::Croak { flag, mode } => Op::Croak(*flag, *mode),
            Instruction::Load { symbol, size } => {
                Op::Load(SymbolId(self.symbols.intern(symbol)), *size)
            }
            Instruction::Reload { symbol } => Op::Reload(SymbolId(self.symbols.intern(symbol))),
            Instruction::Map { symbol } => Op::Map(SymbolId(self.symbols.intern(symbol))),
            Instruction::Move { target } => Op::Move(self.destination(target)),
            Instruction::Halt => Op::Halt,
            Instruction::InCmp { target, selector } => {
                let selector =
                    (selector.as_str() != "*").then(|| SelectorId(self.selectors.intern(selector)));
                Op::InCmp(self.destination(target), selector)
            }
            Instruction::MSink => Op::MSink,
            Instruction::MOut { label, selector } => {
                Op::MOut(self.entry(label, selector, position))
            }
            Instruction::MNext { label, selector } => {
                Op::MNext(self.entry(label, selector, position))
            }
            Instruction::MPrev { label, selector } => {
                Op::MPrev(self.entry(label, selector, position))
            }
            other => return Err(LinkError::Unsupported(other.to_string())),
        })
    }

    fn destination(&mut self, target: &Target) -> Destination {
        match target {
            Target::Node(name) => match Target::from(name.clone()) {
                Target::Node(_) => Destination::Node(NodeId(self.nodes.intern(name))),
                // A node named `_` has the bytecode of `_`, so it must run as that.
                relative => self.destination(&relative),
            },
            Target::Up => Destination::Up,
            Target::Top => Destination::Top,
            Target::Same => Destination::Same,
            Target::Next => Destination::Next,
            Target::Previous => Destination::Previous,
        }
    }

    fn entry(&mut self, label: &str, selector: &str, position: Position) -> EntryId {
        let selector = SelectorId(self.selectors.intern(selector));
        self.entries.push(Entry {
            selector,
            label: label.to_owned(),
            position,
        });
        EntryId(self.entries.len() as u32 - 1)
    }
}

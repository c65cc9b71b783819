//! From instructions to a [`Program`].

use std::collections::BTreeMap;

use vise_bytecode::{Instruction, Target, encode};
use vise_state::{EntryId, NodeId, Position, SymbolId};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::flow::Flow;
use crate::program::{Code, Interner};
use crate::{Destination, Entry, Op, Options, Program, SelectorId};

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
        Self::link_with_flows(nodes, [], options)
    }

    /// Links nodes of assembly and flows, which share one set of names.
    pub fn link_with_flows(
        nodes: impl IntoIterator<Item = (String, Vec<Instruction>)>,
        flows: impl IntoIterator<Item = Flow>,
        options: Options,
    ) -> Result<Self, LinkError> {
        let assembly = nodes.into_iter().map(|(name, instructions)| {
            let fingerprint = xxh3_64(&encode(&instructions));
            (
                name,
                Code {
                    ops: Vec::new(),
                    instructions,
                    flow: Vec::new(),
                    fingerprint,
                },
            )
        });
        let flows = flows.into_iter().map(|flow| {
            let ops = vec![Op::Flow; flow.instructions.len()];
            (
                flow.name,
                Code {
                    ops,
                    instructions: Vec::new(),
                    flow: flow.instructions,
                    fingerprint: flow.fingerprint,
                },
            )
        });
        // They are sorted, so that the same code always gets the same ids.
        let nodes: BTreeMap<String, Code> = assembly.chain(flows).collect();
        let instruction_count = nodes
            .values()
            .map(|code| code.instructions.len() + code.flow.len())
            .sum();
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
        for (node, (name, mut linked)) in (0..).map(NodeId).zip(nodes) {
            whole.update(name.as_bytes());
            whole.update(&linked.fingerprint.to_le_bytes());
            for (index, written) in (0..).zip(&linked.instructions) {
                linked
                    .ops
                    .push(linker.op(written, Position { node, index })?);
            }
            for handler in linked
                .flow
                .iter()
                .filter_map(|instruction| instruction.handler())
            {
                linker.symbols.intern(&handler.symbol);
            }
            code.push(linked);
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

//! The statements as they were written.

use foldhash::HashSet;
use vise_state::Language;
use vise_vm::flow::{Comparison, Literal, MenuKind};

use crate::answers::{Pattern, Type};
use crate::report::{Mistake, Place};

/// All that was read from an application's files.
#[derive(Debug, Default)]
pub(crate) struct Parsed {
    pub(crate) flows: Vec<Flow>,
    pub(crate) mistakes: Vec<Mistake>,
    /// The words of lines that could not be read. They may be names, so no use of one is an error.
    pub(crate) unread_words: HashSet<String>,
}

#[derive(Debug)]
pub(crate) struct Flow {
    pub(crate) name: Written,
    pub(crate) block: Block,
}

/// A word or a text, with its place.
#[derive(Clone, Debug)]
pub(crate) struct Written {
    pub(crate) text: String,
    pub(crate) place: Place,
}

pub(crate) type Block = Vec<Statement>;

#[derive(Debug)]
pub(crate) struct Statement {
    pub(crate) action: Action,
    pub(crate) place: Place,
}

#[derive(Debug)]
pub(crate) enum Action {
    /// `menu`, `show` or `end`
    Menu(Menu),
    Ask(Box<Ask>),
    Pick(Box<Pick>),
    /// `get` or `run`
    Invoke(Box<Invoke>),
    Save(Written),
    Keep(Written),
    Recall(Written, u32),
    SetFlag(Written, bool),
    Language(Language),
    If(Vec<Branch>),
    Do(Written),
    Again,
    Go(Written),
    /// This stands for a statement that could not be read.
    Unread,
}

#[derive(Debug)]
pub(crate) struct Menu {
    pub(crate) kind: MenuKind,
    pub(crate) text: Written,
    pub(crate) error: Option<Written>,
    pub(crate) entries: Vec<Entry>,
}

#[derive(Debug)]
pub(crate) struct Entry {
    pub(crate) key: Written,
    pub(crate) label: Written,
    pub(crate) condition: Option<Condition>,
    pub(crate) block: Block,
}

#[derive(Debug)]
pub(crate) struct Ask {
    pub(crate) name: Written,
    pub(crate) kind: Type,
    pub(crate) text: Written,
    pub(crate) pattern: Option<Pattern>,
    pub(crate) error: Option<Written>,
    pub(crate) check: Option<Written>,
    pub(crate) tries: Option<(u32, Block)>,
}

#[derive(Debug)]
pub(crate) struct Pick {
    pub(crate) name: Written,
    pub(crate) source: Option<Written>,
    pub(crate) text: Written,
    pub(crate) error: Option<Written>,
    pub(crate) size: Option<u32>,
    /// Each row is an id and a label.
    pub(crate) rows: Vec<(Written, Written)>,
    pub(crate) filters: Vec<Written>,
    pub(crate) outcomes: Outcomes,
}

#[derive(Debug)]
pub(crate) struct Invoke {
    pub(crate) is_run: bool,
    pub(crate) name: Written,
    /// It is 0 if the name has no size.
    pub(crate) size: u32,
    pub(crate) outcomes: Outcomes,
}

/// The options that every statement with a handler takes.
#[derive(Debug, Default)]
pub(crate) struct Outcomes {
    pub(crate) fields: Vec<(Written, u32)>,
    pub(crate) refused: Option<Block>,
    pub(crate) failed: Option<Block>,
}

/// An `if`, an `else if` or an `else`.
#[derive(Debug)]
pub(crate) struct Branch {
    pub(crate) condition: Option<Condition>,
    pub(crate) block: Block,
    pub(crate) place: Place,
}

#[derive(Debug)]
pub(crate) enum Condition {
    /// A name or a flag.
    Word(Written),
    Compare(Written, Comparison, Literal),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Outcomes {
    pub(crate) fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.refused.iter().chain(&self.failed)
    }
}

impl Action {
    /// The blocks that stand directly under it.
    pub(crate) fn blocks(&self) -> Vec<&Block> {
        match self {
            Self::Menu(menu) => menu.entries.iter().map(|entry| &entry.block).collect(),
            Self::Ask(ask) => ask.tries.iter().map(|(_, block)| block).collect(),
            Self::Pick(pick) => pick.outcomes.blocks().collect(),
            Self::Invoke(invoke) => invoke.outcomes.blocks().collect(),
            Self::If(branches) => branches.iter().map(|branch| &branch.block).collect(),
            _ => Vec::new(),
        }
    }
}

/// The statements of a block at every depth, in the order in which they are written.
pub(crate) fn all_statements(block: &Block) -> Vec<&Statement> {
    let mut all = Vec::new();
    for statement in block {
        all.push(statement);
        all.extend(
            statement
                .action
                .blocks()
                .into_iter()
                .flat_map(all_statements),
        );
    }
    all
}

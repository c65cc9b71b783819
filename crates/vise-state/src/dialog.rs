use smallvec::SmallVec;

use crate::flow::FlowState;
use crate::{Stack, ValueText, View};

/// The state of one call, from dialling to the last screen. Its indexes belong to one linked program.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Dialog {
    /// The frames. Empty when no dialog is open.
    pub stack: Stack,
    /// The loaded values, in the order of their frames.
    pub values: Vec<Value>,
    /// The code still to run.
    pub pending: Pending,
    /// What the code has put on the screen.
    pub view: View,
    /// The page that is shown, from 0.
    pub page: u32,
    /// Whether the screen last shown has a next page.
    pub has_next: bool,
    /// The error line above the screen.
    pub notice: Option<Notice>,
    /// What the screen is made from.
    pub showing: Showing,
    /// What the current flow has bound, and where Back leads.
    pub flow: FlowState,
    /// Whether a flow has accepted a secret. Such a dialog must not be offered for resuming.
    pub has_secret: bool,
    /// The fingerprint of the program while the dialog waits for input; `None` in the middle of a turn.
    /// A dialog goes on only in the program that it waits for.
    pub waiting_for: Option<u64>,
}

impl Dialog {
    /// The most frames that a stack may have.
    pub const MAX_FRAMES: usize = 128;

    /// Whether a screen has been shown and waits for an answer.
    pub fn is_open(&self) -> bool {
        self.waiting_for.is_some()
    }

    /// Whether a flow is running.
    pub fn is_in_flow(&self) -> bool {
        !self.flow.frames.is_empty()
    }

    /// The current node.
    pub fn node(&self) -> Option<NodeId> {
        self.stack.last().copied()
    }

    /// The value of a symbol, if it is visible.
    pub fn value(&self, symbol: SymbolId) -> Option<&Value> {
        self.values.iter().find(|value| value.symbol == symbol)
    }

    /// Drops the dialog, so that the next turn starts at the root.
    pub fn end(&mut self) {
        self.stack.truncate(0);
        self.values.clear();
        self.pending.clear();
        self.view.clear();
        self.page = 0;
        self.has_next = false;
        self.notice = None;
        self.showing = Showing::Node;
        self.flow = FlowState::default();
        self.has_secret = false;
        self.waiting_for = None;
    }
}

/// A node of a linked program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(pub u32);

/// A symbol of a linked program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(pub u32);

/// The place of an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Position {
    /// The node whose code holds the instruction.
    pub node: NodeId,
    /// How many instructions come before it there.
    pub index: u32,
}

/// What a handler returned for a `LOAD`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Value {
    /// The symbol that was loaded.
    pub symbol: SymbolId,
    /// The index in the stack of the frame that owns the value.
    pub frame: u32,
    /// The size that the `LOAD` declared; 0 makes the value a sink.
    pub size: u32,
    /// The content.
    pub text: ValueText,
}

impl Value {
    /// A value owned by the given frame.
    pub fn new(symbol: SymbolId, frame: u32, size: u32, text: impl Into<ValueText>) -> Self {
        Self {
            symbol,
            frame,
            size,
            text: text.into(),
        }
    }
}

/// The code still to run: a queue of places, each running on to the end of its node.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pending {
    // The head stands apart because the VM touches it for every instruction.
    head: Option<Position>,
    rest: SmallVec<[Position; 2]>,
}

impl Pending {
    /// The next instruction to run.
    pub fn first(&self) -> Option<Position> {
        self.head
    }

    /// Adds the code from `start` to the end of its node, which must be at least one instruction.
    pub fn push(&mut self, start: Position) {
        match self.head {
            None => self.head = Some(start),
            Some(_) => self.rest.push(start),
        }
    }

    /// Steps over `count` instructions of the first node, whose code is `node_length` instructions long.
    pub fn advance(&mut self, count: u32, node_length: usize) {
        if let Some(head) = &mut self.head {
            head.index = head.index.saturating_add(count);
            if head.index as usize >= node_length {
                self.head = (!self.rest.is_empty()).then(|| self.rest.remove(0));
            }
        }
    }

    /// Drops all the code.
    pub fn clear(&mut self) {
        self.head = None;
        self.rest.clear();
    }

    /// The places, in the order in which they will run.
    pub fn iter(&self) -> impl Iterator<Item = Position> + '_ {
        self.head.into_iter().chain(self.rest.iter().copied())
    }
}

/// Why a screen has an error line. The input that the line quotes is never kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notice {
    /// Nothing took the input.
    InvalidInput,
    /// The input was too long or held a control character, so it is not quoted.
    RefusedInput,
    /// A handler failed.
    Failure {
        /// The handler's symbol.
        symbol: SymbolId,
        /// The status that it gave.
        status: i64,
    },
}

/// What a screen is made from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Showing {
    /// The current node's template and the view.
    #[default]
    Node,
    /// The same if it can be drawn, else nothing: a handler ended the dialog without content.
    NodeIfDrawable,
    /// The content with which a handler ended the dialog.
    Farewell(String),
    /// The error line alone.
    NoticeAlone,
}

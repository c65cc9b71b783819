//! The part of a dialog's state that the walk keeps exactly, and what happens between two states.

use std::rc::Rc;

use vise_engine::Position;
use vise_state::{NodeId, Pending, SymbolId, View};
use vise_vm::{Destination, SelectorId};

use crate::check::flows::{EffectId, Next};

/// Where a turn stands within one frame.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(in crate::check) struct Control {
    pub(in crate::check) phase: Phase,
    pub(in crate::check) pending: Pending,
    pub(in crate::check) view: View,
    /// The `MAP`s behind the view.
    pub(in crate::check) maps: Vec<Position>,
    /// The `LOAD`s of which one gave the closing value.
    pub(in crate::check) closing: Vec<Position>,
    pub(in crate::check) input: Input,
    pub(in crate::check) has_notice: bool,
    pub(super) has_compared: bool,
    pub(super) has_failed: bool,
    /// Whether the code at the head of `pending` was left over from a match that went back.
    pub(super) is_after_back: bool,
    /// The screen that invalid input shows again.
    pub(super) last_screen: Option<Rc<Control>>,
    pub(super) flow: FlowStep,
}

/// What a flow is in the middle of.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum FlowStep {
    #[default]
    None,
    /// The condition of an `if`, or of the entry with this index, has this test to come.
    Testing(Position, Option<u32>, Next),
    /// The frame is pushed by `do`, which goes on at this position afterwards.
    Do(Position),
    /// The frame is pushed by `go`.
    Go,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(in crate::check) enum Phase {
    /// A new dialog, in the root's frame.
    Dialling,
    #[default]
    Running,
    /// A screen is shown, by this instruction if there is one.
    Shown(Option<Position>),
    /// A frame for this node is about to be pushed.
    Entering(NodeId),
    /// The frame is about to be popped by `_`.
    Leaving,
    /// The frame is about to be popped by `^`.
    Unwinding,
    /// The screen of this instruction of a flow is shown.
    Asking(Position),
    /// The frame is about to be popped, because its flow has ended.
    Returning,
    /// The frame is about to be popped by Back, and so are those up to the first flow's.
    LeavingFlows,
}

impl Phase {
    /// Whether the frame is about to be popped.
    pub(in crate::check) fn is_exit(self) -> bool {
        matches!(
            self,
            Self::Leaving | Self::Unwinding | Self::Returning | Self::LeavingFlows
        )
    }
}

/// What is known of the turn's input. It is chosen only when an `INCMP` looks at it.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(in crate::check) enum Input {
    #[default]
    Empty,
    /// Anything but these selectors, which are in order.
    Not(Vec<SelectorId>),
    Matched,
}

/// A step of a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::check) enum Event {
    /// The subscriber dials the root with this index.
    Dial(usize),
    /// The subscriber answers a screen.
    Input,
    /// The `INCMP` takes the input.
    Match(Position),
    /// The match depends on which page is shown.
    Paging,
    /// Nothing took the input.
    Invalid,
    /// The flag in this slot is found to have this value.
    Test(usize, bool),
    /// A `LOAD` that may run its handler, which then answers.
    Load(Position, SymbolId),
    /// The handler of a `RELOAD`, of a flow's statement or of `_first` succeeds.
    Reload(Option<Position>, SymbolId),
    Failure {
        symbol: SymbolId,
        /// Whether it is that of a `LOAD`, so that the symbol must be absent.
        is_load: bool,
        is_certain: bool,
    },
    /// The instruction moves, or starts the dialog again.
    Move(Position),
    Push,
    Pop,
    Restart,
    /// The input is an answer that this `ask` or `pick` takes.
    Answer(Position),
    /// The input is one that this `ask` refuses.
    WrongAnswer(Position),
    /// The input is the key of the entry with this index.
    Choice(Position, u32),
    /// The input is Back on this screen, and leads up to assembly.
    GoUp(Position),
    /// The subscriber goes on from a screen, and later comes back to it.
    Back,
    /// A flow's handler refuses, or its list has no row to offer.
    Refusal(SymbolId),
    Effect(EffectId),
    /// The `set`, `reset` or `keep` with this slot runs.
    Change(usize),
    /// A flow changes the language.
    Language,
    /// A `run` begins.
    Run(Position),
    Again,
    Go,
}

/// Something that a run notices in passing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::check) enum Observed {
    MissingNode(NodeId),
    NotLoaded(SymbolId),
    UpFromTop,
    TooMuchPending,
    /// An instruction of a flow runs.
    Statement,
    /// A statement runs this handler.
    FlowHandler(SymbolId),
    /// A `do` or `go` names nothing.
    MissingFlow,
    /// A flow ends, and no `do` ran it.
    OutOfStatements,
    /// A flow starts, though code that was pending has moved elsewhere.
    MovedPastFlow,
    /// The instruction is from a later version of the VM.
    UnknownStatement,
    Map(SymbolId),
    /// An `INCMP` looks at the input.
    Compare(Destination, Option<SelectorId>),
    /// Nothing takes the input, and the error line alone ends the dialog.
    InvalidEnd,
    /// A handler fails, and the error line alone ends the dialog.
    FailedEnd,
    /// A `LOAD` does nothing, because an earlier one left a value.
    SkippedLoad {
        symbol: SymbolId,
        earlier: Position,
    },
    /// A symbol is resolved, under this size.
    Invocation {
        symbol: SymbolId,
        size: u32,
        is_load: bool,
        is_after_back: bool,
    },
}

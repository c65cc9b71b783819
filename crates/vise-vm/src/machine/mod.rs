//! One turn of a dialog.

mod answer;
mod execute;
mod input;
mod moves;

use vise_state::{Names, Pending, Position, Session, SymbolId, View};

use crate::{Fault, FaultKind, Program};

/// The most instructions that one turn may run.
pub const MAX_STEPS: u32 = 10_000;

/// The most bytes of input that reach the code.
pub const MAX_INPUT_BYTES: usize = 255;

/// One turn in progress. Every method takes the session that [`start`](Self::start) was given.
///
/// Call [`run`](Self::run) until it yields [`Yield::Show`], giving each [`Yield::Call`] an
/// [`answer`](Self::answer) or a [`fail`](Self::fail). Then draw the screen and call [`shown`](Self::shown).
#[derive(Clone)]
pub struct Vm<'a> {
    program: &'a Program,
    input: &'a str,
    state: State,
    calls_first: bool,
    steps: u32,
    /// The instruction that ran last.
    position: Option<Position>,
    /// What to restore on invalid input. Any move drops it.
    last_screen: Option<Box<(Pending, View)>>,
}

/// What the VM needs before it can go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Yield {
    /// The answer of this symbol's handler.
    Call(SymbolId),
    /// The screen that the session's dialog now describes.
    Show,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    /// A new dialog, before its move to the root.
    Dialling,
    /// Before the `_first` handler.
    Starting,
    Running,
    Calling(SymbolId, Purpose),
    /// A handler has failed, and the move to `_catch` is due.
    Failed,
    Showing,
}

/// What becomes of a handler's content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Purpose {
    First,
    Load { size: u32 },
    Reload,
}

impl<'a> Vm<'a> {
    /// Begins a turn. If no dialog is open in this program, one starts and the input is not used.
    #[inline]
    pub fn start(program: &'a Program, session: &mut Session, input: &'a str) -> Self {
        let mut vm = Self {
            program,
            input: "",
            state: State::Dialling,
            calls_first: false,
            steps: 0,
            position: None,
            last_screen: None,
        };
        session.flags.clear_built_in();
        if session.dialog.waiting_for.take() == Some(program.fingerprint()) {
            vm.take_input(&mut session.dialog, input);
        } else {
            session.dialog.end();
            session.flags.clear_all(&program.options.dialog_flags);
        }
        vm
    }

    /// Asks for a call of [`Program::FIRST`] before this turn's code.
    #[inline]
    pub fn call_first(&mut self) {
        self.calls_first = true;
    }

    /// The input as the code sees it: trimmed, and empty at the start of a dialog.
    #[inline]
    pub fn input(&self) -> &'a str {
        self.input
    }

    /// The instruction that ran last in this turn.
    pub fn position(&self) -> Option<Position> {
        self.position
    }

    /// The instruction that the next [`step`](Self::step) will run, if it will run one.
    pub fn upcoming(&self, session: &Session) -> Option<Position> {
        session
            .dialog
            .pending
            .first()
            .filter(|_| self.state == State::Running)
    }

    /// Runs until the VM needs something.
    #[inline]
    pub fn run(&mut self, session: &mut Session) -> Result<Yield, Fault> {
        loop {
            if let Some(need) = self.advance(session, u32::MAX)? {
                return Ok(need);
            }
        }
    }

    /// Runs one instruction, or one of the VM's own steps between instructions.
    pub fn step(&mut self, session: &mut Session) -> Result<Option<Yield>, Fault> {
        self.advance(session, 1)
    }

    /// Ends the turn with the page that was drawn. After a last screen's last page, the dialog is dropped.
    #[inline]
    pub fn shown(&self, session: &mut Session, page: u32, has_next: bool) {
        let dialog = &mut session.dialog;
        if dialog.pending.first().is_none() && !has_next {
            dialog.end();
        } else {
            dialog.page = page;
            dialog.has_next = has_next;
            dialog.waiting_for = Some(self.program.fingerprint());
        }
    }

    #[inline]
    fn advance(
        &mut self,
        session: &mut Session,
        most_instructions: u32,
    ) -> Result<Option<Yield>, Fault> {
        let outcome = match self.state {
            State::Dialling => self.dial(session),
            State::Starting if self.calls_first => {
                self.state = State::Calling(Program::FIRST, Purpose::First);
                Ok(())
            }
            State::Starting => {
                self.state = State::Running;
                Ok(())
            }
            State::Running => self.execute(session, most_instructions),
            State::Failed => self.recover_from_failure(session),
            State::Calling(..) | State::Showing => Ok(()),
        };
        match (outcome, self.state) {
            (Err(kind), _) => Err(self.fault(session, *kind)),
            (Ok(()), State::Calling(symbol, _)) => Ok(Some(Yield::Call(symbol))),
            (Ok(()), State::Showing) => Ok(Some(Yield::Show)),
            (Ok(()), _) => Ok(None),
        }
    }

    /// The one place where a fault gets its position.
    #[cold]
    fn fault(&mut self, session: &mut Session, kind: FaultKind) -> Fault {
        let node = session.dialog.node();
        session.dialog.end();
        self.state = State::Showing;
        Fault {
            kind,
            node,
            position: self.position,
        }
    }
}

/// Boxed, so that the instruction loop passes one word.
type Flow = Result<(), Box<FaultKind>>;

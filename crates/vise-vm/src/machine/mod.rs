//! One turn of a dialog.

mod execute;
mod flow;
mod input;
mod moves;
mod reply;

pub use reply::Reply;

use vise_state::{Names, NodeId, Pending, Position, Session, SymbolId, View};

use crate::flow::{Instruction, Texts};
use crate::{Fault, FaultKind, Program, path};

/// One turn in progress. Every method takes the session that [`start`](Self::start) was given.
///
/// Call [`run`](Self::run) until it yields [`Yield::Show`], giving each [`Yield::Call`] an
/// [`answer`](Self::answer) or a [`fail`](Self::fail). Then draw the screen and call [`shown`](Self::shown).
#[derive(Clone)]
pub struct Vm<'a> {
    program: &'a Program,
    /// The input that `INCMP` compares. It is empty if a flow's screen was answered.
    input: &'a str,
    state: State<'a>,
    root: NodeId,
    runs_first: bool,
    steps: u32,
    /// The instruction that ran last.
    position: Option<Position>,
    /// What to restore on invalid input. Any move drops it.
    last_screen: Option<(Pending, View)>,
    /// The input for a flow's screen, until its instruction takes it.
    typed: Option<&'a str>,
    /// What handlers get as input after a flow's screen was answered.
    answer: Option<String>,
    /// A secret that was typed in this turn. Only its `check` and a `run` get it.
    secret: Option<String>,
    texts: Option<&'a dyn Texts>,
    now_ms: u64,
    has_refused: bool,
}

/// What the VM needs before it can go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Yield {
    /// The answer of this symbol's handler.
    Call(SymbolId),
    /// The screen that the session's dialog now describes.
    Show,
}

#[derive(Clone, Copy, Debug)]
enum State<'a> {
    /// A new dialog has yet to move to the root.
    Dialling,
    /// The `_first` handler is due, if there is one.
    Starting,
    Running,
    /// A handler's reply is awaited.
    Waiting(SymbolId, Purpose<'a>),
    /// A handler of assembly has failed, and the move to `_catch` is due.
    Failed,
    Showing,
}

/// What becomes of a handler's reply.
#[derive(Clone, Copy, Debug)]
enum Purpose<'a> {
    First,
    Load { size: u32 },
    Reload,
    Flow(&'a Instruction),
}

/// The result of running one instruction.
type Step = Result<(), FaultKind>;

impl<'a> Vm<'a> {
    /// Begins a turn. If no dialog is open in this program, one starts and the input is not used.
    pub fn start(program: &'a Program, session: &mut Session, input: &'a str) -> Self {
        let mut vm = Self {
            program,
            input: "",
            state: State::Dialling,
            root: program.root,
            runs_first: false,
            steps: 0,
            position: None,
            last_screen: None,
            typed: None,
            answer: None,
            secret: None,
            texts: None,
            now_ms: 0,
            has_refused: false,
        };
        session.flags.clear_built_in();
        if session.dialog.waiting_for.take() == Some(program.fingerprint()) {
            vm.take_input(session, input);
        } else {
            session.dialog.end();
            session.flags.clear_all(&program.options.dialog_flags);
        }
        vm
    }

    /// Asks for [`Program::FIRST`] to be run before this turn's code.
    pub fn call_first(&mut self) {
        self.runs_first = true;
    }

    /// Names the node where a dialog starts, if this turn starts one.
    pub fn set_root(&mut self, root: NodeId) {
        self.root = root;
    }

    /// Gives flows their texts. Without them, a built-in reason is the name of its label.
    pub fn set_texts(&mut self, texts: &'a dyn Texts) {
        self.texts = Some(texts);
    }

    /// Gives flows the time, in milliseconds since 1970, for dates and submissions.
    pub fn set_time(&mut self, now_ms: u64) {
        self.now_ms = now_ms;
    }

    /// The input as assembly sees it: trimmed, and empty at the start of a dialog or after a flow's screen.
    pub fn input(&self) -> &'a str {
        self.input
    }

    /// The input that the awaited handler gets. After a flow's screen it is the answer's value, and
    /// a secret only for its `check` and for a `run`.
    pub fn handler_input(&self) -> &str {
        let may_see_secret = matches!(
            self.state,
            State::Waiting(_, Purpose::Flow(Instruction::Ask(_) | Instruction::Run(..)))
        );
        let secret = self.secret.as_deref().filter(|_| may_see_secret);
        secret.or(self.answer.as_deref()).unwrap_or(self.input)
    }

    /// The seed of the awaited handler's [`idempotency_key`](crate::idempotency_key).
    ///
    /// For `LOAD`, `RELOAD` and `run`, it depends on the dialog's path alone. Other handlers only
    /// read, and may be asked twice on one path, so theirs is new in every turn.
    pub fn key_seed(&self, session: &Session) -> u64 {
        match self.state {
            State::Waiting(
                _,
                Purpose::Load { .. } | Purpose::Reload | Purpose::Flow(Instruction::Run(..)),
            ) => session.path,
            _ => path::seed_of_turn(session, self.steps),
        }
    }

    /// Whether a flow has refused an answer in this turn, or its handler has refused or failed.
    pub fn has_refused(&self) -> bool {
        self.has_refused
    }

    /// The instruction that ran last in this turn.
    pub fn position(&self) -> Option<Position> {
        self.position
    }

    /// The instruction that the next [`step`](Self::step) will run, if it will run one.
    pub fn upcoming(&self, session: &Session) -> Option<Position> {
        let is_running = matches!(self.state, State::Running);
        session.dialog.pending.first().filter(|_| is_running)
    }

    /// Runs until the VM needs something.
    pub fn run(&mut self, session: &mut Session) -> Result<Yield, Fault> {
        loop {
            if let Some(need) = self.step(session)? {
                return Ok(need);
            }
        }
    }

    /// Runs one instruction, or one of the VM's own steps between instructions.
    // Inlined into `run`, it saves a function call for each instruction.
    #[inline(always)]
    pub fn step(&mut self, session: &mut Session) -> Result<Option<Yield>, Fault> {
        let outcome = match self.state {
            State::Running => self.execute(session),
            State::Dialling => self.dial(session),
            State::Starting => {
                self.state = match self.runs_first {
                    true => State::Waiting(Program::FIRST, Purpose::First),
                    false => State::Running,
                };
                Ok(())
            }
            State::Failed => self.recover_from_failure(session),
            State::Waiting(..) | State::Showing => Ok(()),
        };
        match (outcome, self.state) {
            (Err(kind), _) => Err(self.fault(session, kind)),
            (Ok(()), State::Waiting(symbol, _)) => Ok(Some(Yield::Call(symbol))),
            (Ok(()), State::Showing) => Ok(Some(Yield::Show)),
            (Ok(()), _) => Ok(None),
        }
    }

    /// Ends the turn with the page that was drawn. After a last screen's last page, the dialog is dropped.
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

    /// This is the one place where a fault gets its position.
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

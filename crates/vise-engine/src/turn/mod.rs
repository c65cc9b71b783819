mod resolve;
mod screen;

pub use screen::Screen;

use std::time::{Instant, SystemTime};

use vise_state::{NodeId, Position, Session, SymbolId};
use vise_vm::{Program, Vm, Yield};

use crate::clock::unix_ms;
use crate::{Answer, Engine, Fault, FaultKind, Observer};

/// A turn that has begun. If it is dropped before its end, as on a timeout, the dialog is over,
/// and what handlers have done to flags, language and data stays.
#[must_use = "a turn does nothing until it is run"]
pub struct Turn<'a> {
    engine: &'a Engine,
    session: &'a mut Session,
    vm: Vm<'a>,
    observer: Option<&'a mut dyn Observer>,
    time: Option<SystemTime>,
    deadline: Option<Instant>,
    /// The instruction whose handler is running, while an observer waits to hear that it is done.
    unfinished: Option<Position>,
}

impl<'a> Turn<'a> {
    pub(crate) fn new(engine: &'a Engine, session: &'a mut Session, input: &'a str) -> Self {
        let mut vm = Vm::start(engine.application().program(), session, input);
        if engine.handler_of(Program::FIRST).is_some() {
            vm.call_first();
        }
        if engine.application().has_flows() {
            vm.set_texts(engine.application());
            vm.set_time(unix_ms(None));
        }
        Self {
            engine,
            session,
            vm,
            observer: None,
            time: None,
            deadline: None,
            unfinished: None,
        }
    }

    /// Lets an observer watch.
    pub fn observe(mut self, observer: &'a mut dyn Observer) -> Self {
        self.observer = Some(observer);
        self
    }

    /// Tells handlers, through [`Call::deadline`](crate::Call::deadline), when the turn will be given up.
    pub fn deadline(mut self, deadline: Instant) -> Self {
        self.deadline = Some(deadline);
        self
    }

    /// Gives the turn a time other than the clock's, for a flow's `today` and for submissions.
    pub fn at(mut self, time: SystemTime) -> Self {
        self.time = Some(time);
        self.vm.set_time(unix_ms(self.time));
        self
    }

    /// If this turn starts a dialog, it starts at this node or flow in place of the application's root.
    pub fn root(mut self, root: NodeId) -> Self {
        self.vm.set_root(root);
        self
    }

    /// Runs the turn on this thread, which waits for any async handler.
    pub fn run(mut self) -> Result<Screen, Fault> {
        while let Some(symbol) = self.run_to_handler()? {
            let outcome = self.ask(symbol).map(|answer| match answer {
                Answer::Now(outcome) => outcome,
                Answer::Later(outcome) => pollster::block_on(outcome),
            });
            self.settle(symbol, outcome)?;
        }
        self.finish()
    }

    /// Runs the turn, awaiting async handlers. Any runtime will do.
    pub async fn run_async(mut self) -> Result<Screen, Fault> {
        while let Some(symbol) = self.run_to_handler()? {
            let outcome = match self.ask(symbol) {
                Some(Answer::Now(outcome)) => Some(outcome),
                Some(Answer::Later(outcome)) => Some(outcome.await),
                None => None,
            };
            self.settle(symbol, outcome)?;
        }
        self.finish()
    }

    /// Runs code up to the next symbol that needs resolving, or to the screen.
    fn run_to_handler(&mut self) -> Result<Option<SymbolId>, Fault> {
        let is_watched = self
            .observer
            .as_ref()
            .is_some_and(|observer| observer.watches_instructions());
        match if is_watched {
            self.run_watched()
        } else {
            self.vm.run(self.session)
        } {
            Ok(Yield::Call(symbol)) => Ok(Some(symbol)),
            Ok(Yield::Show) => Ok(None),
            Err(fault) => {
                let kind = FaultKind::Code(fault.kind);
                Err(Fault::new(
                    self.engine.application(),
                    kind,
                    fault.node,
                    fault.position,
                ))
            }
        }
    }

    fn run_watched(&mut self) -> Result<Yield, vise_vm::Fault> {
        loop {
            self.report_finished();
            self.unfinished = self.vm.upcoming(self.session);
            if let (Some(observer), Some(position)) = (&mut self.observer, self.unfinished) {
                observer.before(position, self.session);
            }
            match self.vm.step(self.session)? {
                Some(Yield::Show) => {
                    self.report_finished();
                    return Ok(Yield::Show);
                }
                Some(call) => return Ok(call),
                None => {}
            }
        }
    }

    fn report_finished(&mut self) {
        if let (Some(observer), Some(position)) = (&mut self.observer, self.unfinished.take()) {
            observer.after(position, self.session);
        }
    }

    fn finish(&mut self) -> Result<Screen, Fault> {
        match Screen::draw(
            self.engine.application(),
            self.session,
            Some(self.vm.input()),
        ) {
            Ok(mut screen) => {
                screen.stops_shortcut |= self.vm.has_refused();
                self.vm.shown(self.session, screen.page, screen.has_next);
                Ok(screen)
            }
            Err(error) => Err(self.fault(FaultKind::Screen(error))),
        }
    }

    fn fault(&mut self, kind: FaultKind) -> Fault {
        let dialog = &mut self.session.dialog;
        let fault = Fault::in_dialog(self.engine.application(), kind, dialog, self.vm.position());
        dialog.end();
        fault
    }
}

/// However a turn ends, it is counted, so that the next dialog has idempotency keys of its own.
impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.session.turns = self.session.turns.wrapping_add(1);
    }
}

//! Watches one turn: its handlers, and with `--trace` its statements and instructions.

use std::io::{self, IsTerminal};

use vise_audit::trace::is_generated;
use vise_engine::{Application, Failure, Observer, Position, Session};

use crate::terminal::{harmless, note};
use crate::trace::{Snapshot, describe_cause, describe_instruction, with_changes};

pub(super) struct Watch<'a> {
    application: &'a Application,
    /// The symbols that were resolved, in order.
    pub(super) resolved: Vec<String>,
    /// `None` unless tracing.
    snapshot: Option<Snapshot>,
    /// The instruction that has begun, and any failure in it.
    running: Option<Position>,
    failure: Option<String>,
}

impl<'a> Watch<'a> {
    pub(super) fn new(application: &'a Application, session: &Session, trace: bool) -> Self {
        let snapshot = trace.then(|| Snapshot::of(session));
        Self {
            application,
            resolved: Vec::new(),
            snapshot,
            running: None,
            failure: None,
        }
    }

    /// Reports what the turn did after its last whole instruction.
    pub(super) fn finish(&mut self, session: &Session, has_fault: bool) {
        match self.running {
            Some(position) if has_fault => {
                note(with_changes(
                    &describe_instruction(self.application, position),
                    &["fault".to_owned()],
                ));
            }
            // That a dialog has ended shows well enough without a list of all that it frees.
            _ if !session.dialog.is_open() => {}
            _ => self.report(None, session),
        }
    }

    /// With no position, the changes are the VM's own, and only worth a line if there are any.
    fn report(&mut self, position: Option<Position>, session: &Session) {
        let Some(snapshot) = &mut self.snapshot else {
            return;
        };
        let mut changes = snapshot.advance(self.application, position, session);
        changes.extend(self.failure.take());
        let is_written = position.is_some_and(|position| !is_generated(self.application, position));
        if is_written || !changes.is_empty() {
            note(with_changes(
                &describe_cause(self.application, position, session),
                &changes,
            ));
        }
    }
}

impl Observer for Watch<'_> {
    fn watches_instructions(&self) -> bool {
        self.snapshot.is_some()
    }

    fn before(&mut self, position: Position, session: &mut Session) {
        self.report(None, session);
        self.running = Some(position);
    }

    fn after(&mut self, position: Position, session: &Session) {
        self.running = None;
        self.report(Some(position), session);
    }

    fn resolved(&mut self, symbol: &str, failure: Option<&Failure>) {
        self.resolved.push(symbol.to_owned());
        // Logs are off by default, and `error SYMBOL:0` alone would leave the author guessing.
        let is_unheard = self.snapshot.is_none() && !tracing::enabled!(tracing::Level::WARN);
        if let Some(failure) = failure.filter(|_| is_unheard && io::stderr().is_terminal()) {
            note(format_args!(
                "note: `{}` failed with {failure}",
                harmless(symbol)
            ));
        }
        self.failure = failure.map(|failure| format!("`{symbol}` failed with {failure}"));
    }
}

//! The instruction loop.

use vise_state::{Dialog, EntryId, Flags, Position, Session, SymbolId};

use super::{Flow, MAX_STEPS, Purpose, State, Vm};
use crate::{Destination, FaultKind, Op, SelectorId};

impl Vm<'_> {
    /// Runs pending instructions until the state changes, the code runs out, or `most` have run.
    #[inline]
    pub(super) fn execute(&mut self, session: &mut Session, most: u32) -> Flow {
        let program = self.program;
        let stop = self.steps.saturating_add(most);
        while self.state == State::Running && self.steps < stop {
            let Some(position @ Position { node, index }) = session.dialog.pending.first() else {
                return self.run_out(session);
            };
            let ops = program.ops(node).unwrap_or_default();
            session.dialog.pending.advance(1, ops.len());
            self.position = Some(position);
            self.steps += 1;
            if self.steps > MAX_STEPS {
                return Err(Box::new(FaultKind::TooManySteps));
            }
            if let Some(op) = ops.get(index as usize) {
                self.apply(session, op)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn apply(&mut self, session: &mut Session, op: &Op) -> Flow {
        let dialog = &mut session.dialog;
        match *op {
            Op::Move(destination) => return self.go(session, destination),
            Op::Catch(destination, flag, mode) if session.flags.get(flag) == mode => {
                dialog.pending.clear();
                return self.go(session, destination);
            }
            Op::Croak(flag, mode) if session.flags.get(flag) == mode => return self.croak(session),
            Op::Halt => self.state = State::Showing,
            Op::InCmp(destination, selector) if !session.flags.get(Flags::INMATCH) => {
                return self.compare(session, destination, selector);
            }
            Op::Load(symbol, size) if dialog.value(symbol).is_none() => {
                self.state = State::Calling(symbol, Purpose::Load { size });
            }
            Op::Reload(symbol) => {
                self.require(dialog, symbol)?;
                self.state = State::Calling(symbol, Purpose::Reload);
            }
            Op::Map(symbol) => {
                self.require(dialog, symbol)?;
                dialog.view.expose(symbol);
            }
            Op::MOut(entry) => {
                let selector_of = |entry: EntryId| {
                    self.program
                        .entries
                        .get(entry.0 as usize)
                        .map(|found| found.selector)
                };
                let selector = selector_of(entry);
                dialog
                    .view
                    .add_entry(entry, |other| selector_of(other) == selector);
            }
            Op::MNext(entry) => dialog.view.next = Some(entry),
            Op::MPrev(entry) => dialog.view.previous = Some(entry),
            Op::MSink => dialog.view.menu_is_sink = true,
            Op::Catch(..) | Op::Croak(..) | Op::InCmp(..) | Op::Load(..) => {}
        }
        Ok(())
    }

    #[inline]
    fn compare(
        &mut self,
        session: &mut Session,
        destination: Destination,
        selector: Option<SelectorId>,
    ) -> Flow {
        session.flags.set(Flags::READIN, true);
        if selector.is_some_and(|selector| self.program.selector(selector) != self.input) {
            return Ok(());
        }
        session.flags.set(Flags::INMATCH, true);
        match destination {
            Destination::Next if !session.dialog.has_next => Ok(()),
            Destination::Previous if session.dialog.page == 0 => Ok(()),
            _ => self.go(session, destination),
        }
    }

    #[inline]
    fn require(&self, dialog: &Dialog, symbol: SymbolId) -> Flow {
        match dialog.value(symbol) {
            Some(_) => Ok(()),
            None => Err(Box::new(FaultKind::NotLoaded(
                self.program.symbol_name(symbol).to_owned(),
            ))),
        }
    }
}

//! The instructions, one arm each.

use vise_state::{Dialog, Flags, Session, SymbolId};

use super::{Purpose, State, Step, Vm};
use crate::{Destination, FaultKind, MAX_STEPS, Op, SelectorId, path};

impl<'a> Vm<'a> {
    /// Runs the first pending instruction.
    #[inline(always)]
    pub(super) fn execute(&mut self, session: &mut Session) -> Step {
        let Some(position) = session.dialog.pending.first() else {
            return self.run_out(session);
        };
        let previous = self.position.replace(position);
        if self.steps == MAX_STEPS {
            return Err(FaultKind::TooManySteps);
        }
        self.steps += 1;
        let (dialog, flags) = (&mut session.dialog, &session.flags);
        let ops = self.program.ops(position.node).unwrap_or_default();
        dialog.pending.advance(1, ops.len());
        // Only a record that was altered can point past the end of a node.
        let Some(&op) = ops.get(position.index as usize) else {
            return Ok(());
        };

        match op {
            Op::Move(destination) => self.go(session, destination)?,
            Op::Catch(destination, flag, mode) => {
                if flags.get(flag) == mode {
                    dialog.pending.clear();
                    self.go(session, destination)?;
                }
            }
            Op::Croak(flag, mode) => {
                if flags.get(flag) == mode {
                    self.croak(session)?;
                }
            }
            Op::Halt => self.state = State::Showing,
            Op::InCmp(destination, selector) => {
                if flags.get(Flags::INMATCH) {
                    // A skipped instruction is never the place of a fault.
                    self.position = previous;
                } else {
                    self.compare(session, destination, selector)?;
                }
            }
            Op::Load(symbol, size) => {
                if dialog.value(symbol).is_none() {
                    self.wait_for(session, symbol, Purpose::Load { size });
                }
            }
            Op::Reload(symbol) => {
                self.require(dialog, symbol)?;
                self.wait_for(session, symbol, Purpose::Reload);
            }
            Op::Map(symbol) => {
                self.require(dialog, symbol)?;
                dialog.view.expose(symbol);
            }
            Op::MOut(entry) => self.program.add_entry(&mut dialog.view, entry),
            Op::MNext(entry) => dialog.view.next = Some(entry),
            Op::MPrev(entry) => dialog.view.previous = Some(entry),
            Op::MSink => dialog.view.menu_is_sink = true,
            Op::Flow => self.execute_flow(session, position)?,
        }
        Ok(())
    }

    /// No selector stands for `*`.
    fn compare(
        &mut self,
        session: &mut Session,
        destination: Destination,
        selector: Option<SelectorId>,
    ) -> Step {
        session.flags.set(Flags::READIN, true);
        let selector = selector.map(|selector| self.program.selector(selector));
        if selector.is_some_and(|selector| selector != self.input) {
            return Ok(());
        }
        session.flags.set(Flags::INMATCH, true);
        match destination {
            Destination::Next if !session.dialog.has_next => return Ok(()),
            Destination::Previous if session.dialog.page == 0 => return Ok(()),
            Destination::Next | Destination::Previous => {}
            // A selector is in the code, so it is no secret. What `*` takes may be one.
            _ => path::extend(session, selector.unwrap_or("*").as_bytes()),
        }
        self.go(session, destination)
    }

    fn wait_for(&mut self, session: &mut Session, symbol: SymbolId, purpose: Purpose<'a>) {
        path::extend(session, self.program.symbol_name(symbol).as_bytes());
        self.state = State::Waiting(symbol, purpose);
    }

    fn require(&self, dialog: &Dialog, symbol: SymbolId) -> Step {
        match dialog.value(symbol) {
            Some(_) => Ok(()),
            None => Err(FaultKind::NotLoaded(
                self.program.symbol_name(symbol).to_owned(),
            )),
        }
    }
}

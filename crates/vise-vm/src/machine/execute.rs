//! The instruction loop.

use vise_state::{Flags, Position, Session};

use super::input::can_follow;
use super::{Flow, MAX_STEPS, Purpose, State, Vm};
use crate::{FaultKind, Op};

impl Vm<'_> {
    /// Runs pending instructions until the state changes, the code runs out, or `most` have run.
    #[inline]
    pub(super) fn execute(&mut self, session: &mut Session, most: u32) -> Flow {
        let stop = self.steps.saturating_add(most).min(MAX_STEPS);
        loop {
            let Some(start) = session.dialog.pending.first() else {
                return self.run_out(session);
            };
            if self.steps == MAX_STEPS {
                self.position = Some(start);
                return Err(Box::new(FaultKind::TooManySteps));
            }
            // Most instructions only touch the view, so a run of them shares one round of bookkeeping.
            let ops = self.program.ops(start.node).unwrap_or_default();
            let end = ops
                .len()
                .min(start.index as usize + (stop - self.steps) as usize);
            let stretch = ops.get(start.index as usize..end).unwrap_or_default();
            let mut rest = stretch.iter();
            let diverting = rest.find(|op| !self.pass(session, op));
            // A position past the end of its node counts as one instruction, so that the loop gets on.
            let ran = (stretch.len() - rest.len()).max(1) as u32;
            // The `INCMP`s that follow a match will only be skipped, wherever the move goes.
            let skipped = match diverting {
                Some(Op::InCmp(..)) => {
                    rest.take_while(|op| matches!(op, Op::InCmp(..))).count() as u32
                }
                _ => 0,
            };
            session.dialog.pending.advance(ran + skipped, ops.len());
            self.steps += ran + skipped;
            self.position = Some(Position {
                index: start.index.wrapping_add(ran - 1),
                ..start
            });
            if let Some(op) = diverting {
                self.divert(session, op)?;
            }
            if self.state != State::Running || self.steps == stop {
                return Ok(());
            }
        }
    }

    /// Runs an instruction if the next one simply follows it, and says whether that was so.
    #[inline(always)]
    fn pass(&self, session: &mut Session, op: &Op) -> bool {
        let (dialog, flags) = (&mut session.dialog, &mut session.flags);
        match *op {
            Op::InCmp(_, selector) if !flags.get(Flags::INMATCH) => {
                flags.set(Flags::READIN, true);
                return !self.matches(selector);
            }
            Op::InCmp(..) => {}
            Op::Catch(_, flag, mode) | Op::Croak(flag, mode) => return flags.get(flag) != mode,
            Op::Load(symbol, _) => return dialog.value(symbol).is_some(),
            Op::Map(symbol) if dialog.value(symbol).is_some() => dialog.view.expose(symbol),
            Op::MOut(_) | Op::MNext(_) | Op::MPrev(_) | Op::MSink => {
                self.program.add_to_menu(&mut dialog.view, *op)
            }
            Op::Move(_) | Op::Halt | Op::Reload(_) | Op::Map(_) => return false,
        }
        true
    }

    /// Runs an instruction that did not [`pass`](Self::pass): it moves, yields or is a fault.
    #[inline(always)]
    fn divert(&mut self, session: &mut Session, op: &Op) -> Flow {
        let dialog = &mut session.dialog;
        match *op {
            Op::InCmp(destination, _) => {
                session.flags.set(Flags::INMATCH, true);
                if can_follow(dialog, destination) {
                    return self.go(session, destination);
                }
            }
            Op::Move(destination) => return self.go(session, destination),
            Op::Catch(destination, ..) => {
                dialog.pending.clear();
                return self.go(session, destination);
            }
            Op::Croak(..) => return self.croak(session),
            Op::Halt => self.state = State::Showing,
            Op::Load(symbol, size) => self.state = State::Calling(symbol, Purpose::Load { size }),
            Op::Reload(symbol) if dialog.value(symbol).is_some() => {
                self.state = State::Calling(symbol, Purpose::Reload)
            }
            Op::Reload(symbol) | Op::Map(symbol) => {
                return Err(Box::new(FaultKind::NotLoaded(
                    self.program.symbol_name(symbol).to_owned(),
                )));
            }
            Op::MOut(_) | Op::MNext(_) | Op::MPrev(_) | Op::MSink => {}
        }
        Ok(())
    }
}

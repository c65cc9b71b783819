//! The VM's rules, applied to all inputs and all handlers' answers at once.

use std::rc::Rc;

use vise_engine::{Flags, Position};
use vise_state::{NodeId, SymbolId};
use vise_vm::{Destination, Op, Program, SelectorId};

use super::facts::Facts;
use super::state::{Control, Event, FlowStep, Input, Observed, Phase};
use crate::check::model::Model;

/// Receives the states that a run can lead to, and what it observes on the way.
pub(super) trait Outcomes {
    fn reach(&mut self, run: Run<'_>);
    fn restart(&mut self, run: Run<'_>);
    /// Runs `go`, for a run whose phase names the target.
    fn go(&mut self, run: Run<'_>);
    fn again(&mut self, run: Run<'_>);
    fn observe(&mut self, run: &Run<'_>, position: Option<Position>, what: Observed);
}

/// How a frame came to be on the stack.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum FrameKind {
    /// It is the first.
    Top,
    /// A move or a `go` pushed it.
    Moved,
    /// A `do` pushed it.
    Nested,
}

/// One stretch of a turn: up to a move, a screen or the test of a user flag.
#[derive(Clone)]
pub(super) struct Run<'a> {
    pub(super) model: &'a Model<'a>,
    pub(super) node: NodeId,
    pub(super) kind: FrameKind,
    pub(super) control: Control,
    pub(super) facts: Facts,
    pub(super) events: Vec<Event>,
    pub(super) steps: u32,
}

impl Run<'_> {
    pub(super) fn start(mut self, out: &mut impl Outcomes) {
        if let Phase::Asking(at) = self.control.phase {
            return self.answer_flow_screen(at, out);
        } else if let FlowStep::Testing(at, entry, next) = self.control.flow {
            return self.follow_condition(at, entry, next, out);
        }
        let starts_turn = self.control.phase != Phase::Running;
        if let Phase::Shown(_) = self.control.phase {
            if self.control.pending.first().is_none() {
                return;
            }
            let screen = std::mem::take(&mut self.control);
            self.control.pending = screen.pending.clone();
            self.control.input = Input::Not(Vec::new());
            self.control.last_screen = self.usable_catch().is_none().then(|| Rc::new(screen));
            self.events.push(Event::Input);
            self.facts.write(&self.model.outside, false);
        }
        self.control.phase = Phase::Running;
        if starts_turn && self.model.runs_first {
            self.invoke(None, Program::FIRST, 0, false, out);
        }
        let mut run = Some(self);
        while let Some(current) = run {
            run = current.step(out);
        }
    }

    /// Runs one instruction, and gives the run back if it goes on.
    fn step(mut self, out: &mut impl Outcomes) -> Option<Self> {
        let program = self.model.program;
        let is_after_back = self.control.is_after_back;
        let Some(at) = self.advance() else {
            self.run_out(out);
            return None;
        };
        match program.op(at)? {
            Op::Move(destination) => self.go(Some(at), destination, out),
            Op::Halt => self.show(Some(at), out),
            Op::Catch(destination, flag, mode) => self.test(flag, mode, out, |mut run, out| {
                run.drop_pending();
                run.go(Some(at), destination, out);
            }),
            Op::Croak(flag, mode) => self.test(flag, mode, out, |mut run, out| {
                run.events.extend([Event::Move(at), Event::Restart]);
                out.restart(run);
            }),
            Op::InCmp(destination, selector) => {
                return self.compare(at, destination, selector, out).then_some(self);
            }
            Op::Load(symbol, size) => {
                return self
                    .load(at, symbol, size, is_after_back, out)
                    .then_some(self);
            }
            Op::Reload(symbol) => {
                return self.reload(at, symbol, is_after_back, out).then_some(self);
            }
            Op::Flow => return self.execute_flow(at, out),
            op => {
                self.add_to_view(at, op, out);
                return Some(self);
            }
        }
        None
    }

    pub(super) fn advance(&mut self) -> Option<Position> {
        let at = self.control.pending.first()?;
        let length = self.model.program.ops(at.node).map_or(0, <[Op]>::len);
        self.control.pending.advance(1, length);
        self.control.is_after_back &= (at.index as usize) + 1 < length;
        self.steps += 1;
        Some(at)
    }

    fn add_to_view(&mut self, at: Position, op: Op, out: &mut impl Outcomes) {
        match op {
            Op::Map(symbol) => {
                out.observe(self, Some(at), Observed::Map(symbol));
                self.expose(at, symbol, out);
                self.control.maps.push(at);
            }
            _ => self.model.program.add_to_menu(&mut self.control.view, op),
        }
    }

    /// Goes on past the fault, so that one mistake does not hide the next.
    pub(super) fn expose(&mut self, at: Position, symbol: SymbolId, out: &mut impl Outcomes) {
        if self.facts.may_be_absent(self.model, symbol) {
            out.observe(self, Some(at), Observed::NotLoaded(symbol));
        }
        self.control.view.expose(symbol);
    }

    fn test<O: Outcomes>(
        self,
        flag: u32,
        mode: bool,
        out: &mut O,
        on_success: impl Fn(Self, &mut O),
    ) {
        let slot = self.model.slot(flag);
        let built_in = match flag {
            Flags::READIN => self.control.has_compared,
            Flags::INMATCH => self.control.input == Input::Matched,
            Flags::LOADFAIL => self.control.has_failed,
            _ => false,
        };
        for value in [false, true] {
            if slot.map_or(value != built_in, |slot| !self.facts.may_be(slot, value)) {
                continue;
            }
            let mut run = self.clone();
            if let Some(slot) = slot {
                run.facts.assume(slot, value);
                run.events.push(Event::Test(slot, value));
            }
            if value == mode {
                on_success(run, out)
            } else {
                out.reach(run)
            }
        }
    }

    /// Follows the match, and says whether some input does not match.
    fn compare(
        &mut self,
        at: Position,
        to: Destination,
        selector: Option<SelectorId>,
        out: &mut impl Outcomes,
    ) -> bool {
        let can_match = match (&mut self.control.input, selector) {
            (Input::Matched, _) => return true,
            (_, None) => true,
            (Input::Empty, Some(_)) => false,
            (Input::Not(refused), Some(selector)) => {
                let place = refused.binary_search(&selector).err();
                place.inspect(|place| refused.insert(*place, selector));
                place.is_some() && Program::can_be_typed(self.model.program.selector(selector))
            }
        };
        self.control.has_compared = true;
        out.observe(self, Some(at), Observed::Compare(to, selector));
        if can_match {
            let mut run = self.clone();
            run.control.input = Input::Matched;
            run.events.push(Event::Match(at));
            if matches!(to, Destination::Next | Destination::Previous) {
                run.events.push(Event::Paging);
                out.reach(run.clone());
            }
            let has_leftovers = run.control.pending.first()
                == Some(Position {
                    index: at.index + 1,
                    ..at
                });
            run.control.is_after_back =
                has_leftovers && matches!(to, Destination::Up | Destination::Top);
            run.go(Some(at), to, out);
        }
        selector.is_some()
    }
}

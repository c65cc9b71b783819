//! The instructions of flows, applied to all answers and all handlers' results at once.

use vise_engine::Position;
use vise_state::{Pending, SymbolId};
use vise_vm::Program;
use vise_vm::flow::{Ask, Flow, Handler, Instruction, Pick};

use super::run::{FrameKind, Outcomes, Run};
use super::state::{Control, Event, FlowStep, Input, Observed, Phase};
use crate::check::flows::{EffectId, Next, list_of, wrong_answer};
use crate::check::model::Source;

/// The most refusals that the way into a `tries` block lists.
const MAX_LISTED_TRIES: u32 = 100;

impl Run<'_> {
    /// Runs one instruction of a flow, and gives the run back if it goes on.
    pub(super) fn execute_flow(mut self, at: Position, out: &mut impl Outcomes) -> Option<Self> {
        let model = self.model;
        out.observe(&self, Some(at), Observed::Statement);
        match model.program.flow_instruction(at)? {
            Instruction::Enter if at.node != self.node => {
                out.observe(&self, Some(at), Observed::MovedPastFlow)
            }
            Instruction::Enter => {
                self.apply(if self.kind == FrameKind::Top {
                    EffectId::NO_BACK
                } else {
                    EffectId::MOVED_IN
                });
                self.control = self.control.in_flow(
                    Phase::Running,
                    Some(Position {
                        index: Flow::START,
                        ..at
                    }),
                );
                return Some(self);
            }
            Instruction::Ask(_) | Instruction::Menu(_) => self.show_flow_screen(at, out),
            instruction @ Instruction::Pick(pick) => {
                self.pick(at, pick, instruction.handler(), out)
            }
            Instruction::Get(handler, _) => self.get(at, handler, out),
            Instruction::Run(handler, _) => {
                self.apply(EffectId::NO_BACK);
                self.events.push(Event::Run(at));
                self.get(at, handler, out);
            }
            Instruction::Save(_) => {
                self.apply(EffectId::NO_BACK);
                return Some(self);
            }
            Instruction::Keep(_) | Instruction::Recall(..) | Instruction::SetFlag(..) => {
                self.apply(model.flows.outcome(at, true));
                if let Some(&slot) = model.flows.changes.get(&at) {
                    self.facts.copy_slot(model.flows.back, slot);
                    self.events.push(Event::Change(slot));
                }
                return Some(self);
            }
            Instruction::SetLanguage(_) => {
                self.facts.write(&model.language_change, false);
                self.events.push(Event::Language);
                return Some(self);
            }
            Instruction::Jump(target) => self.jump(at, *target, out),
            Instruction::JumpUnless(..) => {
                self.follow_condition(at, None, model.flows.condition(at, None), out)
            }
            Instruction::Do(name) | Instruction::Go(name) => self.start_flow(at, name, out),
            Instruction::Return if self.kind != FrameKind::Nested => {
                out.observe(&self, Some(at), Observed::OutOfStatements)
            }
            Instruction::Return => {
                self.control = self.control.in_flow(Phase::Returning, None);
                out.reach(self);
            }
            Instruction::Again => {
                self.events.extend([Event::Move(at), Event::Again]);
                self.control = self.control.in_flow(
                    Phase::Running,
                    Some(Position {
                        index: Flow::START,
                        ..at
                    }),
                );
                out.again(self);
            }
            _ => out.observe(&self, Some(at), Observed::UnknownStatement),
        }
        None
    }

    pub(super) fn apply(&mut self, id: EffectId) {
        let effect = self.model.flows.effect(id);
        if let Some(effect) =
            effect.filter(|effect| !effect.slots.is_empty() || !effect.names.is_empty())
        {
            self.facts.apply(effect);
            self.events.push(Event::Effect(id));
        }
    }

    fn jump(mut self, at: Position, index: u32, out: &mut impl Outcomes) {
        self.control = self
            .control
            .in_flow(Phase::Running, Some(Position { index, ..at }));
        out.reach(self);
    }

    fn show_flow_screen(mut self, at: Position, out: &mut impl Outcomes) {
        let is_end = self
            .model
            .program
            .flow_instruction(at)
            .is_some_and(Instruction::is_end);
        self.control = Control::default().in_flow(Phase::Asking(at), Some(at).filter(|_| !is_end));
        out.reach(self);
    }

    /// Runs `do` or `go`.
    fn start_flow(mut self, at: Position, name: &str, out: &mut impl Outcomes) {
        let program = self.model.program;
        let Some(node) = program
            .node(name)
            .filter(|node| program.ops(*node).is_some())
        else {
            return out.observe(&self, Some(at), Observed::MissingFlow);
        };
        self.control = self.control.in_flow(Phase::Entering(node), None);
        if let Some(Instruction::Go(_)) = program.flow_instruction(at) {
            self.apply(EffectId::FORGOTTEN);
            self.events.extend([Event::Move(at), Event::Go]);
            self.control.flow = FlowStep::Go;
            out.go(self);
        } else {
            self.events.push(Event::Move(at));
            self.control.flow = FlowStep::Do(Position {
                index: at.index + 1,
                ..at
            });
            out.reach(self);
        }
    }

    fn pick(self, at: Position, pick: &Pick, handler: Option<&Handler>, out: &mut impl Outcomes) {
        let symbol = handler.and_then(|handler| self.model.program.symbol(&handler.symbol));
        let (Some(handler), Some(symbol)) = (handler, symbol) else {
            return self.show_flow_screen(at, out);
        };
        let Some(list) = list_of(self.model.engine, pick) else {
            if let Some(run) = self.with_handler(at, handler, symbol, out) {
                run.show_flow_screen(at, out);
            }
            return;
        };
        if list.rows.is_empty() || !pick.filters.is_empty() {
            let mut run = self.clone();
            run.events
                .extend((!list.rows.is_empty()).then_some(Event::Refusal(symbol)));
            run.give_up(at, handler.refused, out);
        }
        if !list.rows.is_empty() {
            self.show_flow_screen(at, out);
        }
    }

    /// Runs the handler of a `get` or a `run`.
    fn get(self, at: Position, handler: &Handler, out: &mut impl Outcomes) {
        let symbol = self.model.program.symbol(&handler.symbol);
        if let Some(run) = symbol.and_then(|symbol| self.with_handler(at, handler, symbol, out)) {
            run.go_on(at, out);
        }
    }

    /// Follows a handler's failure and refusal into their blocks, and gives the run in which it succeeds.
    fn with_handler(
        self,
        at: Position,
        handler: &Handler,
        symbol: SymbolId,
        out: &mut impl Outcomes,
    ) -> Option<Self> {
        out.observe(&self, Some(at), Observed::FlowHandler(symbol));
        if let Some(run) = self.failed(symbol) {
            run.give_up(at, handler.failed, out);
        }
        if self.model.symbol(symbol).source == Source::Handler {
            let mut run = self.clone();
            run.refuse(symbol);
            run.give_up(at, handler.refused, out);
        }
        self.succeeded(at, symbol)
    }

    fn failed(&self, symbol: SymbolId) -> Option<Self> {
        let (may_succeed, may_fail) = self.model.outcomes(symbol, 0);
        let mut run = may_fail.then(|| self.clone())?;
        run.events.push(Event::Failure {
            symbol,
            is_load: false,
            is_certain: !may_succeed,
        });
        run.control.has_failed = true;
        Some(run)
    }

    fn refuse(&mut self, symbol: SymbolId) {
        self.facts.write(self.model.symbol(symbol), false);
        self.events.push(Event::Refusal(symbol));
    }

    fn succeeded(mut self, at: Position, symbol: SymbolId) -> Option<Self> {
        self.facts.write(self.model.symbol(symbol), true);
        self.events.push(Event::Reload(Some(at), symbol));
        self.model.outcomes(symbol, 0).0.then_some(self)
    }

    fn give_up(mut self, at: Position, block: u32, out: &mut impl Outcomes) {
        self.apply(self.model.flows.outcome(at, false));
        self.jump(at, block, out);
    }

    /// Binds a statement's names, and goes on to the next one.
    fn go_on(mut self, at: Position, out: &mut impl Outcomes) {
        self.apply(self.model.flows.outcome(at, true));
        self.jump(at, at.index + 1, out);
    }

    /// Takes one test of the condition of an `if` or of an entry, or acts on its result.
    pub(super) fn follow_condition(
        self,
        at: Position,
        entry: Option<u32>,
        next: Next,
        out: &mut impl Outcomes,
    ) {
        let index = match (next, self.model.program.flow_instruction(at), entry) {
            (Next::Test(index), ..) => index,
            (Next::Done(holds), Some(Instruction::JumpUnless(_, target)), _) => {
                return self.jump(at, if holds { at.index + 1 } else { *target }, out);
            }
            (Next::Done(true), Some(Instruction::Menu(menu)), Some(entry)) => {
                let mut run = self;
                run.begin_turn(Event::Choice(at, entry), out);
                run.apply(EffectId::ANSWERED);
                return run.jump(at, menu.entries[entry as usize].target, out);
            }
            _ => return,
        };
        let branch = self.model.flows.branches[index as usize];
        for value in [false, true] {
            let mut run = self.clone();
            if let Some(slot) = branch.slot {
                if !run.facts.assume_test(self.model, slot, value) {
                    continue;
                }
                run.events.push(Event::Test(slot, value));
            }
            match branch.next[usize::from(value)] {
                next @ Next::Done(_) => run.follow_condition(at, entry, next, out),
                next => {
                    run.control = run.control.in_flow(Phase::Running, Some(at));
                    run.control.flow = FlowStep::Testing(at, entry, next);
                    out.reach(run);
                }
            }
        }
    }

    /// Follows all that a subscriber can do on the screen of a flow.
    pub(super) fn answer_flow_screen(mut self, at: Position, out: &mut impl Outcomes) {
        let model = self.model;
        let Some(instruction) = model
            .program
            .flow_instruction(at)
            .filter(|instruction| !instruction.is_end())
        else {
            return;
        };
        self.go_back(at, instruction, out);
        match instruction {
            Instruction::Menu(menu) => {
                for entry in (0..menu.entries.len() as u32).map(Some) {
                    self.clone()
                        .follow_condition(at, entry, model.flows.condition(at, entry), out);
                }
            }
            Instruction::Ask(ask) => self.answer_question(at, ask, out),
            _ => {
                self.begin_turn(Event::Answer(at), out);
                self.apply(EffectId::ANSWERED);
                self.go_on(at, out);
            }
        }
    }

    /// The walk keeps no history. Back restores all but the flags, so a return to this screen is
    /// the same state with any flag that later statements could have changed.
    fn go_back(&self, at: Position, instruction: &Instruction, out: &mut impl Outcomes) {
        let model = self.model;
        let enters_history = match instruction {
            Instruction::Ask(ask) => !ask.reader.is_secret(),
            Instruction::Menu(menu) => !menu.entries.is_empty(),
            _ => true,
        };
        if enters_history && model.before_back.writes.iter().any(|word| *word != 0) {
            let mut run = self.clone();
            run.facts.write(&model.before_back, false);
            run.events.push(Event::Back);
            out.reach(run);
        }
        if self.facts.may_be(model.flows.up, true) {
            let mut run = self.clone();
            run.events.push(Event::Test(model.flows.up, true));
            run.begin_turn(Event::GoUp(at), out);
            run.apply(EffectId::FORGOTTEN);
            let phase = if self.kind == FrameKind::Nested {
                Phase::LeavingFlows
            } else {
                Phase::Leaving
            };
            run.control = run.control.in_flow(phase, None);
            out.reach(run);
        }
    }

    fn answer_question(mut self, at: Position, ask: &Ask, out: &mut impl Outcomes) {
        let check = ask
            .check
            .as_ref()
            .and_then(|check| Some((check, self.model.program.symbol(&check.symbol)?)));
        if let Some((tries, block)) = ask.tries {
            let by_reader = wrong_answer(ask).map(|_| None);
            for refuser in by_reader
                .into_iter()
                .chain(check.map(|(_, symbol)| Some(symbol)))
            {
                let mut run = self.clone();
                for _ in 0..tries.clamp(1, MAX_LISTED_TRIES) {
                    run.begin_turn(
                        if refuser.is_some() {
                            Event::Answer(at)
                        } else {
                            Event::WrongAnswer(at)
                        },
                        out,
                    );
                    refuser.into_iter().for_each(|symbol| run.refuse(symbol));
                }
                run.apply(EffectId::NO_BACK);
                run.give_up(at, block, out);
            }
        }
        let screen = self.control.clone();
        self.begin_turn(Event::Answer(at), out);
        let answered = |run: &mut Self| {
            if !ask.reader.is_secret() {
                run.apply(EffectId::ANSWERED);
            }
        };
        if let Some((check, symbol)) = check {
            out.observe(&self, Some(at), Observed::FlowHandler(symbol));
            if let Some(mut run) = self.failed(symbol) {
                answered(&mut run);
                run.give_up(at, check.failed, out);
            }
            if ask.tries.is_none_or(|(tries, _)| tries > 1) {
                let mut run = Self {
                    control: screen,
                    ..self.clone()
                };
                run.refuse(symbol);
                out.reach(run);
            }
            let Some(run) = self.succeeded(at, symbol) else {
                return;
            };
            self = run;
        }
        answered(&mut self);
        self.go_on(at, out);
    }

    /// Starts the turn in which a flow's screen gets this input.
    fn begin_turn(&mut self, input: Event, out: &mut impl Outcomes) {
        self.events.extend([Event::Input, input]);
        self.facts.write(&self.model.outside, false);
        self.control = Control {
            input: Input::Matched,
            ..Control::default()
        };
        self.steps += 1;
        if self.model.runs_first {
            self.invoke(None, Program::FIRST, 0, false, out);
        }
    }
}

impl Control {
    /// Keeps only what assembly that runs later in the turn could see.
    pub(super) fn in_flow(&self, phase: Phase, next: Option<Position>) -> Self {
        let mut pending = Pending::default();
        next.into_iter().for_each(|at| pending.push(at));
        Self {
            phase,
            pending,
            input: self.input.clone(),
            has_failed: self.has_failed,
            ..Self::default()
        }
    }
}

//! Follows one path with nothing joined, to see whether a real dialog can take it.

use std::collections::BTreeMap;

use vise_engine::Position;
use vise_state::SymbolId;
use vise_state::flow::Choices;
use vise_vm::Op;
use vise_vm::flow::{Condition, Instruction};

use super::answers::Answers;
use super::facts::{Facts, Variable};
use super::state::Event;
use crate::check::flows::{EffectId, Wish, value_for, wrong_answer};
use crate::check::model::Model;
use crate::condition;

/// What must hold at the end of a path for a finding to arise.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::check) enum Need {
    Absent(SymbolId),
    /// The symbol has a value of this declared size.
    Sized(SymbolId, u32),
    /// The symbol holds the value of this `LOAD`.
    LoadedAt(SymbolId, Position),
    /// A handler has run since the fixed content with this slot was loaded, so the language may have changed.
    Stale(usize),
    /// The slot of a flow has this value.
    Slot(usize, bool),
    /// The symbol is the last that was loaded since the view was cleared.
    Closing(SymbolId),
}

/// How to take a path.
#[derive(Default)]
pub(in crate::check) struct Reproduction {
    pub(in crate::check) service_code: Option<String>,
    pub(in crate::check) inputs: Vec<String>,
    pub(in crate::check) flags: Vec<String>,
    pub(in crate::check) failing: Vec<String>,
    pub(in crate::check) refusing: Vec<String>,
    pub(in crate::check) conditions: Vec<String>,
    pub(in crate::check) values: Vec<(String, String)>,
    /// Whether the way leaves out a stretch that ends with Back, or no answer was found that a condition takes.
    pub(in crate::check) is_partial: bool,
    /// Whether an `INCMP >` or `INCMP <` on the way must find a page, or find none.
    pub(in crate::check) depends_on_page: bool,
    /// Empty if the path is real. Else the variables whose joining made it up.
    pub(in crate::check) uncertain: Vec<Variable>,
}

impl Reproduction {
    pub(in crate::check) fn of<'a>(model: &'a Model<'a>, events: &[Event], needs: &[Need]) -> Self {
        let mut replay = Replay {
            model,
            reproduction: Self::default(),
            flags: Facts::at_dialling(model),
            values: Vec::new(),
            loaded: Vec::new(),
            depth: 0,
            last_loaded: None,
            skipped: Vec::new(),
            answers: Answers::default(),
            untyped: BTreeMap::new(),
            entries: vec![(Facts::blank(model), 0)],
            emptied_at: 0,
        };
        events.iter().for_each(|event| replay.apply(*event));
        needs.iter().for_each(|need| replay.require(*need));
        let is_exact = replay
            .answers
            .fill_in(model, &mut replay.reproduction.inputs);
        let values = replay
            .untyped
            .iter()
            .filter_map(|(name, tests)| Some((name.to_string(), value_for(tests)?)));
        replay.reproduction.values = values.collect();
        replay.reproduction.is_partial |= !is_exact;
        replay.reproduction
    }
}

struct Replay<'a> {
    model: &'a Model<'a>,
    reproduction: Reproduction,
    flags: Facts,
    /// Each visible symbol, with its frame, its size and its `LOAD`.
    values: Vec<(SymbolId, usize, u32, Position)>,
    /// The `LOAD`s that ran their handlers, which the walk may have taken to be skipped.
    loaded: Vec<SymbolId>,
    depth: usize,
    last_loaded: Option<SymbolId>,
    /// The symbols whose `LOAD` the walk took to run its handler, though they were visible.
    skipped: Vec<SymbolId>,
    answers: Answers<'a>,
    /// The tests of the names that no input binds, with their results.
    untyped: BTreeMap<&'a str, Vec<(&'a Condition, bool)>>,
    /// For each frame, the slots and the number of bound names at its entry.
    entries: Vec<(Facts, usize)>,
    /// The frames up to this many were entered before the history was last emptied.
    emptied_at: usize,
}

impl<'a> Replay<'a> {
    fn apply(&mut self, event: Event) {
        let program = self.model.program;
        match event {
            Event::Input => {
                self.last_loaded = None;
                self.answers.withdraw();
                self.flags.write(&self.model.outside, false);
                self.reproduction
                    .inputs
                    .push(self.model.other_input.clone());
            }
            Event::Dial(root) => self
                .reproduction
                .service_code
                .clone_from(&self.model.roots[root].1),
            Event::Match(at) => {
                if let (Some(Op::InCmp(_, Some(selector))), Some(input)) =
                    (program.op(at), self.reproduction.inputs.last_mut())
                {
                    program.selector(selector).clone_into(input);
                }
            }
            Event::Test(slot, value) => self.test(slot, value),
            Event::Load(at, symbol) => self.load(at, symbol),
            Event::Reload(_, symbol) => {
                self.resolve(symbol, !self.model.application.settings().go_vise)
            }
            Event::Failure {
                symbol,
                is_load,
                is_certain,
            } => {
                if is_load {
                    self.require(Need::Absent(symbol));
                }
                self.answers.withdraw();
                if !is_certain {
                    add_once(
                        &mut self.reproduction.failing,
                        program.symbol_name(symbol).to_owned(),
                    );
                }
            }
            Event::Move(_) => self.last_loaded = None,
            Event::Push => {
                (self.depth, self.last_loaded) = (self.depth + 1, None);
                self.entries.truncate(self.depth);
                self.entries
                    .push((self.flags.clone(), self.answers.bound.len()));
                self.emptied_at = self.emptied_at.min(self.depth);
            }
            Event::Pop => {
                self.depth = self.depth.saturating_sub(1);
                self.values.retain(|value| value.1 <= self.depth);
            }
            Event::Restart => {
                (self.flags, self.values, self.depth) = (Facts::blank(self.model), Vec::new(), 0)
            }
            Event::Paging => self.reproduction.depends_on_page = true,
            Event::Invalid | Event::Run(_) => {}
            Event::Answer(at) => self.answers.ask(
                self.model,
                at,
                self.reproduction.inputs.len().saturating_sub(1),
            ),
            Event::WrongAnswer(at) | Event::Choice(at, _) | Event::GoUp(at) => {
                if let (Some(typed), Some(input)) = (
                    self.flow_input(at, event),
                    self.reproduction.inputs.last_mut(),
                ) {
                    *input = typed;
                }
            }
            Event::Back => {
                self.flags.write(&self.model.before_back, false);
                self.reproduction.is_partial = true;
            }
            Event::Refusal(symbol) => {
                self.answers.withdraw();
                self.flags.write(self.model.symbol(symbol), false);
                add_once(
                    &mut self.reproduction.refusing,
                    program.symbol_name(symbol).to_owned(),
                );
            }
            Event::Effect(id) => self.take_effect(id),
            Event::Change(slot) => self.flags.copy_slot(self.model.flows.back, slot),
            Event::Language => self.flags.write(&self.model.language_change, false),
            Event::Again => {
                if let Some((entry, bound)) = self.entries.get(self.depth) {
                    self.flags.restore(self.model, entry, false);
                    self.answers.bound.truncate(*bound);
                }
                if self.depth < self.emptied_at {
                    self.take_effect(EffectId::NO_BACK);
                }
            }
            Event::Go => (self.values, self.depth) = (Vec::new(), 0),
        }
    }

    fn flow_input(&self, at: Position, event: Event) -> Option<String> {
        let instruction = self.model.program.flow_instruction(at)?;
        match (event, instruction) {
            (Event::WrongAnswer(_), Instruction::Ask(ask)) => wrong_answer(ask),
            (Event::Choice(_, entry), Instruction::Menu(menu)) => {
                Some(menu.entries.get(entry as usize)?.key.clone())
            }
            _ => {
                let entries = if let Instruction::Menu(menu) = instruction {
                    menu.entries.len()
                } else {
                    0
                };
                let choices = Choices::Listed((0..entries as u32).collect());
                self.model
                    .program
                    .back_key_of(instruction, &choices)
                    .map(Into::into)
            }
        }
    }

    fn take_effect(&mut self, id: EffectId) {
        let Some(effect) = self.model.flows.effect(id) else {
            return;
        };
        self.flags.apply(effect);
        self.answers.bind(self.model, &effect.names);
        match id {
            EffectId::FORGOTTEN => self.answers.bound.clear(),
            EffectId::NO_BACK => self.emptied_at = self.depth + 1,
            _ => {}
        }
    }

    fn load(&mut self, at: Position, symbol: SymbolId) {
        if self.size_of(symbol).is_some() {
            self.skipped.push(symbol);
        } else if let Some(Op::Load(_, size)) = self.model.program.op(at) {
            self.values.push((symbol, self.depth, size, at));
            self.loaded.push(symbol);
            self.resolve(symbol, true);
            self.last_loaded = Some(symbol);
        }
    }

    fn resolve(&mut self, symbol: SymbolId, replaces_value: bool) {
        let symbol = self.model.symbol(symbol);
        self.flags.write(symbol, true);
        if let Some(slot) = symbol.stale {
            self.flags.clear(slot, replaces_value);
        }
    }

    fn test(&mut self, slot: usize, value: bool) {
        let model: &'a Model<'a> = self.model;
        let is_open = self.flags.may_be(slot, !value);
        if let Some((name, test)) = model.flows.test_of(slot) {
            if !self.answers.wish(model, name, Wish::Test(test, value)) && is_open {
                let describe = if value {
                    condition::describe
                } else {
                    condition::describe_opposite
                };
                add_once(
                    &mut self.reproduction.conditions,
                    describe(model.application, test),
                );
                self.untyped.entry(name).or_default().push((test, value));
            }
        } else if value && is_open && slot < model.flags.len() {
            add_once(&mut self.reproduction.flags, model.flag_name(slot));
        }
        if self.flags.assume_test(model, slot, value) {
            return;
        }
        for (other, value) in model.flows.consequences(slot, value) {
            if !self.flags.may_be(other, value) {
                add_once(&mut self.reproduction.uncertain, Variable::Slot(other));
            }
        }
        add_once(&mut self.reproduction.uncertain, Variable::Slot(slot));
        if let Some(symbol) = self
            .skipped
            .iter()
            .rfind(|symbol| self.model.may_write(**symbol, slot, value))
        {
            add_once(&mut self.reproduction.uncertain, Variable::Symbol(*symbol));
        }
        let forces = |symbol: &&SymbolId| {
            self.model
                .symbol(**symbol)
                .certain
                .contains(&(slot, !value))
        };
        if let Some(symbol) = self.loaded.iter().rfind(forces) {
            add_once(&mut self.reproduction.uncertain, Variable::Symbol(*symbol));
        }
    }

    fn require(&mut self, need: Need) {
        let (symbol, holds) = match need {
            Need::Slot(slot, value) => {
                if !self.flags.may_be(slot, value) {
                    add_once(&mut self.reproduction.uncertain, Variable::Slot(slot));
                    // The slot of a change is a copy of that of Back.
                    if slot >= self.model.flows.restored.end {
                        add_once(
                            &mut self.reproduction.uncertain,
                            Variable::Slot(self.model.flows.back),
                        );
                    }
                } else if let Some(name) = self.model.flows.name_with_width(slot) {
                    self.answers.wish(self.model, name, Wish::Long);
                } else {
                    self.test(slot, value);
                }
                return;
            }
            Need::Stale(slot) => {
                if !self.flags.may_be(slot, true) {
                    add_once(&mut self.reproduction.uncertain, Variable::Slot(slot));
                }
                return;
            }
            Need::Absent(symbol) => (symbol, self.size_of(symbol).is_none()),
            Need::Sized(symbol, size) => (symbol, self.size_of(symbol) == Some(size)),
            Need::LoadedAt(symbol, at) => (symbol, self.values.iter().any(|value| value.3 == at)),
            Need::Closing(symbol) => (
                self.last_loaded.unwrap_or(symbol),
                self.last_loaded == Some(symbol),
            ),
        };
        if !holds {
            add_once(&mut self.reproduction.uncertain, Variable::Symbol(symbol));
            if let Need::Closing(wanted) = need {
                add_once(&mut self.reproduction.uncertain, Variable::Symbol(wanted));
            }
        }
    }

    fn size_of(&self, symbol: SymbolId) -> Option<u32> {
        self.values
            .iter()
            .find(|value| value.0 == symbol)
            .map(|value| value.2)
    }
}

fn add_once<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

//! Follows one path with nothing joined, to see whether a real dialog can take it.

use vise_engine::Position;
use vise_state::SymbolId;
use vise_vm::Op;

use super::facts::{Facts, Variable};
use super::state::Event;
use crate::check::model::Model;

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
    /// Whether an `INCMP >` or `INCMP <` on the way must find a page, or find none.
    pub(in crate::check) depends_on_page: bool,
    /// Empty if the path is real. Else the variables whose joining made it up.
    pub(in crate::check) uncertain: Vec<Variable>,
}

impl Reproduction {
    pub(in crate::check) fn of(model: &Model<'_>, events: &[Event], needs: &[Need]) -> Self {
        let mut replay = Replay {
            model,
            reproduction: Self::default(),
            flags: Facts::at_dialling(model),
            values: Vec::new(),
            loaded: Vec::new(),
            depth: 0,
            last_loaded: None,
            skipped: Vec::new(),
        };
        events.iter().for_each(|event| replay.apply(*event));
        needs.iter().for_each(|need| replay.require(*need));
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
}

impl Replay<'_> {
    fn apply(&mut self, event: Event) {
        let program = self.model.program;
        match event {
            Event::Input => {
                self.last_loaded = None;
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
                if !is_certain {
                    add_once(
                        &mut self.reproduction.failing,
                        program.symbol_name(symbol).to_owned(),
                    );
                }
            }
            Event::Move(_) => self.last_loaded = None,
            Event::Push => (self.depth, self.last_loaded) = (self.depth + 1, None),
            Event::Pop => {
                self.depth = self.depth.saturating_sub(1);
                self.values.retain(|value| value.1 <= self.depth);
            }
            Event::Restart => {
                (self.flags, self.values, self.depth) = (Facts::blank(self.model), Vec::new(), 0)
            }
            Event::Paging => self.reproduction.depends_on_page = true,
            Event::Invalid => {}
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
        if value {
            add_once(&mut self.reproduction.flags, self.model.flag_name(slot));
        }
        if self.flags.may_be(slot, value) {
            return self.flags.assume(slot, value);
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

//! What the walk assumes of handlers, and where each fact has its bit.

mod flags;

use std::collections::BTreeSet;

use foldhash::HashMap;
use vise_engine::{Application, Engine, Flags, Language, Position, Problem};
use vise_state::{NodeId, SymbolId};
use vise_vm::flow::{Instruction, Pick, Source as Rows};
use vise_vm::{Op, Program};

use super::code::{Code, Level};
use super::flows::FlowSlots;
use super::options::CheckOptions;
use crate::flow_code::instructions;

/// An application as the walk sees it.
pub(super) struct Model<'a> {
    pub(super) engine: &'a Engine,
    pub(super) application: &'a Application,
    pub(super) program: &'a Program,
    /// The default language first; `None` stands for the plain texts.
    pub(super) languages: Vec<Option<Language>>,
    /// Where dialogs start: the application's root, then each other one with a service code that leads there.
    pub(super) roots: Vec<(NodeId, Option<String>)>,
    symbols: Vec<Symbol>,
    /// What can happen to the flags between two turns, as if a handler did it.
    pub(super) outside: Symbol,
    /// What can happen to the flags between answering a flow's screen and coming back to it.
    pub(super) before_back: Symbol,
    /// What a flow's `language` does to translated fixed content that is loaded.
    pub(super) language_change: Symbol,
    pub(super) flows: FlowSlots<'a>,
    /// The slots that may be set when a dialog starts.
    pub(super) left_set: Vec<usize>,
    /// The user flags that code tests. A flag's index here is its slot.
    pub(super) flags: Vec<u32>,
    /// The slots of the flags, then those of [`Symbol::stale`], then those of flows.
    pub(super) slots: usize,
    pub(super) value_bits: usize,
    /// The bit that says that a symbol holds the value of this `LOAD`.
    pub(super) load_bits: HashMap<Position, usize>,
    pub(super) runs_first: bool,
    pub(super) offers_resume: bool,
    pub(super) has_host_handlers: bool,
    pub(super) finds_double_sends: bool,
    /// An input that is no selector.
    pub(super) other_input: String,
    /// Whether the values can outgrow the cache, which makes even fixed content fail.
    cache_may_fill: bool,
    /// What is wrong with the declarations.
    pub(super) problems: Vec<Problem>,
}

#[derive(Default)]
pub(super) struct Symbol {
    pub(super) source: Source,
    /// The languages in which nothing resolves it.
    pub(super) missing_in: Vec<Option<Language>>,
    /// Its `LOAD`s, with their sizes. Their bits follow `absent_bit` in this order.
    pub(super) loads: Vec<(Position, u32)>,
    pub(super) absent_bit: usize,
    /// The outcomes that its handler may give to slots, in the layout of the facts.
    pub(super) writes: Vec<u64>,
    /// The slots that have a known value once its handler has succeeded.
    pub(super) certain: Vec<(usize, bool)>,
    /// For translated fixed content, the slot that says that the language may have changed since.
    pub(super) stale: Option<usize>,
    pub(super) is_reloaded: bool,
    pub(super) is_effect: bool,
}

impl Symbol {
    /// Something that may give these values to slots, and does nothing else.
    fn writing(slots: usize, outcomes: impl IntoIterator<Item = (usize, bool)>) -> Self {
        let mut writes = vec![0; (2 * slots).div_ceil(64)];
        for (slot, value) in outcomes {
            writes[slot / 32] |= 1 << (slot % 32 * 2 + usize::from(value));
        }
        Self {
            writes,
            ..Self::default()
        }
    }

    fn include(&mut self, other: &Self) {
        self.writes
            .iter_mut()
            .zip(&other.writes)
            .for_each(|(word, more)| *word |= more);
    }

    pub(super) fn may_write(&self, slot: usize, value: bool) -> bool {
        self.writes[slot / 32] >> (slot % 32 * 2 + usize::from(value)) & 1 == 1
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Source {
    #[default]
    Handler,
    Fixed,
    /// `noop` and `debug`.
    Empty,
    /// `abend`.
    Failing,
}

impl<'a> Model<'a> {
    pub(super) fn new(engine: &'a Engine, options: &CheckOptions) -> Self {
        let application = engine.application();
        let program = application.program();
        let may_show_plain = options.host_handlers
            || instructions(program).any(|(_, instruction)| matches!(instruction, Instruction::SetLanguage(language) if !application.languages().contains(language)))
            || program
                .symbols()
                .any(|symbol| engine.has_handler(program.symbol_name(symbol)));
        let default = application.settings().language;
        let mut languages = vec![default];
        // A handler or a flow may choose a language that the application lacks, which gets the plain texts.
        let others = application
            .languages()
            .iter()
            .copied()
            .map(Some)
            .chain(may_show_plain.then_some(None));
        languages.extend(others.filter(|language| *language != default));
        for language in list_languages(program) {
            languages.extend((!languages.contains(&Some(language))).then_some(Some(language)));
        }
        let mut model = Self {
            engine,
            application,
            program,
            languages,
            symbols: program.symbols().map(|_| Symbol::default()).collect(),
            roots: vec![(program.root(), None)],
            outside: Symbol::default(),
            before_back: Symbol::default(),
            language_change: Symbol::default(),
            flows: FlowSlots::default(),
            left_set: Vec::new(),
            flags: Vec::new(),
            slots: 0,
            value_bits: 0,
            load_bits: HashMap::default(),
            runs_first: engine.has_handler("_first") || options.handlers.contains_key("_first"),
            has_host_handlers: options.host_handlers,
            finds_double_sends: options
                .levels
                .get(&Code::DoubleSend)
                .is_some_and(|level| *level != Level::Allow),
            offers_resume: options.offers_resume,
            other_input: "x".into(),
            cache_may_fill: false,
            problems: Vec::new(),
        };
        model.read_code();
        for symbol in program.symbols() {
            model.resolve(symbol, engine, options);
        }
        let stale = model.flags.len()..model.slots;
        model.flows = FlowSlots::new(engine, &model.flags, model.slots);
        model.slots = model.flows.end;
        model.language_change = Symbol::writing(model.slots, stale.map(|slot| (slot, true)));
        for symbol in program.symbols() {
            model.declare(symbol, options.handlers.get(program.symbol_name(symbol)));
        }
        for name in options
            .handlers
            .keys()
            .filter(|name| program.symbol(name).is_none() && *name != Engine::ABANDONED)
        {
            let message = format!(
                "`[check.handlers]` declares {name:?}, which no code loads; remove it, or correct the name"
            );
            model
                .problems
                .push(Problem::warning(message).file("vise.toml"));
        }
        model.declare_external(&options.external_flags);
        model.follow_flags(options);
        model.add_roots(options);
        let most = program
            .symbols()
            .map(|symbol| model.most_cached(symbol))
            .fold(0, usize::saturating_add);
        model.cache_may_fill = most > application.settings().cache_size;
        model
    }

    fn read_code(&mut self) {
        let mut flags = BTreeSet::from_iter(FlowSlots::tested_flags(self.program));
        let settings = self.application.settings();
        let mut selectors = BTreeSet::from([settings.next.as_str(), settings.previous.as_str()]);
        for node in self.program.nodes() {
            for (index, op) in (0..).zip(self.program.ops(node).unwrap_or_default()) {
                match *op {
                    Op::Load(symbol, size) => self.symbols[symbol.0 as usize]
                        .loads
                        .push((Position { node, index }, size)),
                    Op::Reload(symbol) => self.symbols[symbol.0 as usize].is_reloaded = true,
                    Op::Catch(_, flag, _) | Op::Croak(flag, _) => flags.extend([flag]),
                    Op::InCmp(_, selector) => {
                        selectors.extend(selector.map(|id| self.program.selector(id)))
                    }
                    _ => {}
                }
            }
        }
        while selectors.contains(self.other_input.as_str()) {
            self.other_input.push('x');
        }
        self.flags = flags
            .range(Flags::FIRST_USER..Flags::COUNT)
            .copied()
            .collect();
        self.slots = self.flags.len();
        for symbol in &mut self.symbols {
            symbol.absent_bit = self.value_bits;
            self.load_bits.extend(
                symbol
                    .loads
                    .iter()
                    .map(|load| load.0)
                    .zip(symbol.absent_bit + 1..),
            );
            self.value_bits += 1 + symbol.loads.len();
        }
    }

    /// Follows the engine's order: the handler, fixed content, then the built-in symbols.
    fn resolve(&mut self, id: SymbolId, engine: &Engine, options: &CheckOptions) {
        let name = self.program.symbol_name(id);
        let content = |language: &Option<Language>| self.application.content(name, *language);
        let lacking: Vec<_> = self
            .languages
            .iter()
            .copied()
            .filter(|language| content(language).is_none())
            .collect();
        let symbol = &mut self.symbols[id.0 as usize];
        if id == Program::FIRST && !self.runs_first && symbol.loads.is_empty() {
            symbol.source = Source::Empty;
        } else if engine.has_handler(name) {
            symbol.source = Source::Handler;
        } else if lacking.is_empty() {
            symbol.source = Source::Fixed;
            if self
                .languages
                .iter()
                .any(|language| content(language) != content(&self.languages[0]))
            {
                symbol.stale = Some(self.slots);
                self.slots += 1;
            }
        } else if !engine.resolves(name) {
            symbol.missing_in = if options.host_handlers {
                Vec::new()
            } else {
                lacking
            };
        } else if lacking.len() == self.languages.len() {
            symbol.source = if name == "abend" {
                Source::Failing
            } else {
                Source::Empty
            };
        }
    }

    fn add_roots(&mut self, options: &CheckOptions) {
        for (service_code, name) in &options.roots {
            match self
                .program
                .node(name)
                .filter(|node| self.program.ops(*node).is_some())
            {
                Some(node) if self.roots.iter().any(|root| root.0 == node) => {}
                Some(node) => self.roots.push((node, Some(service_code.clone()))),
                None => {
                    let message = format!(
                        "`[server.roots]` starts {service_code:?} at `{name}`, which is no node or flow; add it, or correct the name"
                    );
                    self.problems
                        .push(Problem::error(message).file("vise.toml"));
                }
            }
        }
    }

    fn most_cached(&self, id: SymbolId) -> usize {
        let symbol = self.symbol(id);
        let sizes = symbol
            .loads
            .iter()
            .map(|&(_, size)| if size == 0 { usize::MAX } else { size as usize });
        match symbol.source {
            Source::Handler => sizes.max().unwrap_or(0),
            _ => self.contents(id).map(str::len).max().unwrap_or(0),
        }
    }

    pub(super) fn symbol(&self, symbol: SymbolId) -> &Symbol {
        &self.symbols[symbol.0 as usize]
    }

    /// Whether the application speaks a language, and does not only have it for the labels of a list.
    pub(super) fn has_texts_in(&self, language: Option<Language>) -> bool {
        language == self.languages[0]
            || language.is_none_or(|language| self.application.languages().contains(&language))
    }

    pub(super) fn slot(&self, flag: u32) -> Option<usize> {
        self.flags.binary_search(&flag).ok()
    }

    /// A symbol's fixed content in each language.
    pub(super) fn contents(&self, symbol: SymbolId) -> impl Iterator<Item = &'a str> {
        let name = self.program.symbol_name(symbol);
        let sources = self
            .languages
            .iter()
            .filter_map(move |language| self.application.content(name, *language));
        sources.map(|source| source.text.as_str())
    }

    /// Whether resolving the symbol under this size can succeed, and whether it can fail.
    pub(super) fn outcomes(&self, symbol: SymbolId, size: u32) -> (bool, bool) {
        let is_cut = self.application.settings().fit_values;
        let fits = |text: &str| is_cut || size == 0 || text.len() <= size as usize;
        match self.symbol(symbol).source {
            Source::Handler => (true, true),
            Source::Empty => (true, false),
            Source::Failing => (false, true),
            Source::Fixed => (
                self.contents(symbol).any(fits),
                self.cache_may_fill || !self.contents(symbol).all(fits),
            ),
        }
    }

    /// Whether the symbol's handler may give this value to a slot.
    pub(super) fn may_write(&self, symbol: SymbolId, slot: usize, value: bool) -> bool {
        self.symbol(symbol).may_write(slot, value)
    }

    pub(super) fn flag_name(&self, slot: usize) -> String {
        self.application.flag_label(self.flags[slot])
    }
}

/// The languages in which some list has labels.
fn list_languages(program: &Program) -> BTreeSet<Language> {
    let lists = instructions(program).filter_map(|(_, instruction)| match instruction {
        Instruction::Pick(Pick {
            source: Rows::Named(_, list),
            ..
        }) => list.as_deref(),
        _ => None,
    });
    let translations = lists
        .flat_map(|list| &list.rows)
        .flat_map(|row| &row.translations);
    translations.map(|(language, _)| *language).collect()
}

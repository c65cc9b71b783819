//! What the walk assumes of handlers, and where each fact has its bit.

use std::collections::BTreeSet;

use foldhash::HashMap;
use vise_engine::{Application, Engine, Flags, Language, Position, Problem};
use vise_state::{NodeId, SymbolId};
use vise_vm::flow::Instruction;
use vise_vm::{Op, Program};

use super::code::{Code, Level};
use super::flows::{FlowSlots, instructions};
use super::options::{CheckOptions, Declaration, FlagRef};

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

    fn declare(&mut self, id: SymbolId, declaration: Option<&Declaration>) {
        let declared = self.declared(self.program.symbol_name(id), declaration);
        let symbol = &mut self.symbols[id.0 as usize];
        if symbol.source == Source::Handler {
            (symbol.writes, symbol.certain) = (declared.writes, declared.certain);
            symbol.include(&self.language_change);
        } else {
            symbol.writes = vec![0; declared.writes.len()];
        }
        symbol.is_effect =
            declared.is_effect || matches!(symbol.source, Source::Empty | Source::Failing);
    }

    /// What a handler with this declaration can do to the flags.
    fn declared(&mut self, name: &str, declaration: Option<&Declaration>) -> Symbol {
        let none = Declaration::default();
        let declared = declaration.unwrap_or(&none);
        let lists = [
            &declared.flags,
            &declared.sets,
            &declared.resets,
            &declared.always_sets,
            &declared.always_resets,
        ];
        let subject = format!("`[check.handlers]` gives `{name}`");
        let is_open = lists.iter().all(|list| list.is_none());
        let [both, set, reset, always_set, always_reset] =
            lists.map(|list| self.numbers(&subject, list.as_deref().unwrap_or_default()));
        if let Some(flag) = always_set.iter().find(|flag| always_reset.get(*flag)) {
            let message = format!(
                "`[check.handlers]` says that `{name}` always sets `{}`, and always resets it; keep one of the two",
                self.application.flag_label(flag)
            );
            self.problems
                .push(Problem::error(message).file("vise.toml"));
        }
        let (mut writes, mut certain) = (Vec::new(), Vec::new());
        for (slot, &flag) in self.flags.iter().enumerate() {
            // Resets apply first, so a flag that is also set ends up set.
            if always_set.get(flag) || always_reset.get(flag) && !set.get(flag) {
                certain.push((slot, always_set.get(flag)));
                continue;
            }
            let is_free = is_open || both.get(flag);
            writes.extend((is_free || set.get(flag)).then_some((slot, true)));
            writes.extend(
                (is_free || reset.get(flag) || always_reset.get(flag)).then_some((slot, false)),
            );
        }
        writes.extend(&certain);
        Symbol {
            certain,
            is_effect: declared.effect,
            ..Symbol::writing(self.slots, writes)
        }
    }

    fn declare_external(&mut self, flags: &[FlagRef]) {
        let numbers = self.numbers("`external_flags` under `[check]` has", flags);
        let slots = (0..self.flags.len()).filter(|slot| numbers.get(self.flags[*slot]));
        self.outside = Symbol::writing(
            self.slots,
            slots.flat_map(|slot| [(slot, false), (slot, true)]),
        );
    }

    /// Finds the flags that an earlier dialog can leave set, and those that can change before Back.
    fn follow_flags(&mut self, options: &CheckOptions) {
        let written = FlowSlots::written_flags(self.program).into_iter();
        let written = written.filter_map(|(flag, value)| Some((self.slot(flag)?, value)));
        let by_flows = Symbol::writing(self.slots, written);
        let abandoned = self.abandoned_handler(options);
        let writers = || {
            self.symbols
                .iter()
                .chain([&self.outside, &by_flows, &abandoned])
        };
        let lasting = (0..self.flags.len())
            .filter(|slot| !self.program.options().dialog_flags.get(self.flags[*slot]));
        self.left_set = lasting
            .filter(|slot| writers().any(|writer| writer.may_write(*slot, true)))
            .collect();

        if self.program.options().back.is_empty() {
            return;
        }
        self.before_back = by_flows;
        for (_, instruction) in instructions(self.program) {
            match instruction {
                // Back cannot cross a `run`.
                Instruction::Run(..) => {}
                Instruction::SetLanguage(_) => self.before_back.include(&self.language_change),
                _ => {
                    if let Some(symbol) = instruction
                        .handler()
                        .and_then(|handler| self.program.symbol(&handler.symbol))
                    {
                        self.before_back.include(&self.symbols[symbol.0 as usize]);
                    }
                }
            }
        }
    }

    /// What `_abandoned` can do to the flags between two dialogs.
    fn abandoned_handler(&mut self, options: &CheckOptions) -> Symbol {
        let declaration = options.handlers.get(Engine::ABANDONED);
        if declaration.is_some() || self.engine.has_handler(Engine::ABANDONED) {
            self.declared(Engine::ABANDONED, declaration)
        } else {
            Symbol::writing(self.slots, [])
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

    /// `subject` begins the message about a flag that is unknown.
    fn numbers(&mut self, subject: &str, flags: &[FlagRef]) -> Flags {
        let mut numbers = Flags::default();
        for flag in flags {
            let (number, written) = match flag {
                FlagRef::Number(number) => (
                    Some(*number).filter(|number| *number < Flags::COUNT),
                    number.to_string(),
                ),
                FlagRef::Name(name) => (self.application.flag_number(name), format!("{name:?}")),
            };
            if let Some(number) = number {
                numbers.set(number, true);
                continue;
            }
            let message = format!(
                "{subject} the unknown flag {written}; use a name from `[flags]`, or 8 to 1023"
            );
            self.problems
                .push(Problem::error(message).file("vise.toml"));
        }
        numbers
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

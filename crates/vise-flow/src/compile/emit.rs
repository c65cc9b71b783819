//! Writes one flow's instructions.

use std::sync::Arc;

use foldhash::HashSet;
use vise_engine::{ApplicationBuilder, Problem, Source};
use vise_render::Template;
use vise_vm::Program;
use vise_vm::flow::{
    self, Handler, Instruction, MAX_ROWS, MenuKind, REASON, Screen, TextId, ascii_digits,
};

use super::lists::Lists;
use super::names::Names;
use super::screen_names::ScreenNames;
use crate::answers::{Locale, Question, Type};
use crate::listing::fingerprint;
use crate::report::{File, Mistake, Place, quoted};
use crate::syntax::{
    Action, Ask, Block, Branch, Flow, Invoke, Menu, Outcomes, Pick, Statement, Written,
};

pub(super) struct Compiler<'a> {
    pub(super) names: Names<'a>,
    pub(super) lists: Lists,
    pub(super) locale: Locale,
    pub(super) files: &'a [File],
    pub(super) builder: &'a mut ApplicationBuilder,
    pub(super) mistakes: &'a mut Vec<Mistake>,
    pub(super) problems: Vec<Problem>,
    /// The text that shows a reason alone, once some statement has needed it.
    pub(super) reason_text: Option<TextId>,
}

/// One flow's instructions so far, each with its line.
struct Code<'f> {
    instructions: Vec<Instruction>,
    lines: Vec<u32>,
    screens: ScreenNames<'f>,
}

impl Code<'_> {
    /// The index that the next instruction will have.
    fn here(&self) -> u32 {
        self.instructions.len() as u32
    }

    fn push(&mut self, instruction: Instruction, place: &Place) {
        self.instructions.push(instruction);
        self.lines.push(place.line);
    }

    /// Keeps a place for an instruction whose targets are not known yet.
    fn reserve(&mut self, place: &Place) -> u32 {
        self.push(Instruction::Return, place);
        self.here() - 1
    }

    fn fill(&mut self, index: u32, instruction: Instruction) {
        if let Some(reserved) = self.instructions.get_mut(index as usize) {
            *reserved = instruction;
        }
    }

    /// Makes each reserved place a jump to the next instruction.
    fn join(&mut self, exits: impl IntoIterator<Item = u32>) {
        for exit in exits {
            self.fill(exit, Instruction::Jump(self.here()));
        }
    }
}

impl Compiler<'_> {
    /// The compiled flow, and the line of each instruction.
    pub(super) fn flow(&mut self, flow: &Flow) -> (flow::Flow, Vec<u32>) {
        let mut code = Code {
            instructions: Vec::new(),
            lines: Vec::new(),
            screens: ScreenNames::new(flow),
        };
        code.push(Instruction::Enter, &flow.name.place);
        self.block(&mut code, &flow.block);
        code.push(
            Instruction::Return,
            flow.block
                .last()
                .map_or(&flow.name.place, |last| &last.place),
        );
        let fingerprint = fingerprint(&code.instructions);
        (
            flow::Flow::new(&flow.name.text, code.instructions, fingerprint),
            code.lines,
        )
    }

    fn block(&mut self, code: &mut Code<'_>, block: &Block) {
        for Statement { action, place } in block {
            match action {
                Action::Menu(menu) => self.menu(code, menu, place),
                Action::Ask(ask) => self.ask(code, ask, place),
                Action::Pick(pick) => self.pick(code, pick, place),
                Action::Invoke(invoke) => self.invoke(code, invoke, place),
                Action::If(branches) => self.branches(code, branches),
                Action::Save(form) => code.push(Instruction::Save(form.text.clone()), place),
                Action::Keep(name) => {
                    self.mistakes
                        .extend(self.names.check(&name.text, &name.place, false).err());
                    code.push(Instruction::Keep(name.text.clone()), place);
                }
                Action::Recall(name, size) => {
                    code.push(Instruction::Recall(name.text.clone(), *size), place)
                }
                Action::SetFlag(flag, on) => match self.names.flag(flag) {
                    Ok(flag) => code.push(Instruction::SetFlag(flag, *on), place),
                    Err(mistake) => self.mistakes.push(mistake),
                },
                Action::Language(language) => code.push(Instruction::SetLanguage(*language), place),
                Action::Do(name) => code.push(Instruction::Do(name.text.clone()), place),
                Action::Again => code.push(Instruction::Again, place),
                Action::Go(name) => code.push(Instruction::Go(name.text.clone()), place),
                Action::Unread => {}
            }
        }
    }

    fn branches(&mut self, code: &mut Code<'_>, branches: &[Branch]) {
        let mut exits = Vec::new();
        for (
            index,
            Branch {
                condition,
                block,
                place,
            },
        ) in branches.iter().enumerate()
        {
            let test = condition.as_ref().map(|condition| {
                (
                    code.reserve(place),
                    self.names.condition(condition, self.mistakes),
                )
            });
            self.block(code, block);
            if index + 1 < branches.len() {
                exits.push(code.reserve(place));
            }
            if let Some((at, condition)) = test {
                code.fill(at, Instruction::JumpUnless(condition, code.here()));
            }
        }
        code.join(exits);
    }

    fn menu(&mut self, code: &mut Code<'_>, menu: &Menu, place: &Place) {
        let statement = match menu.kind {
            MenuKind::Menu => "menu",
            MenuKind::End => "end",
            _ => "show",
        };
        let name = code.screens.of_text(&menu.text.text, statement);
        let screen = self.screen(
            name,
            &menu.text,
            menu.error.as_ref(),
            menu.kind == MenuKind::Menu,
        );
        let mut compiled = flow::Menu::new(screen, menu.kind);
        let (at, mut exits, mut keys) = (code.reserve(place), Vec::new(), HashSet::default());
        for entry in &menu.entries {
            self.check_key(&entry.key, &mut keys);
            self.warn_of_list_mark(&entry.key);
            let mut offered =
                flow::Entry::new(&entry.key.text, self.text(&entry.label, true), code.here());
            offered.condition = entry
                .condition
                .as_ref()
                .map(|condition| self.names.condition(condition, self.mistakes));
            offered.has_block = !entry.block.is_empty();
            if offered.has_block {
                self.block(code, &entry.block);
                exits.push(code.reserve(&entry.key.place));
            }
            compiled.entries.push(offered);
        }
        code.join(exits);
        for entry in compiled.entries.iter_mut().filter(|entry| !entry.has_block) {
            entry.target = code.here();
        }
        code.fill(at, Instruction::Menu(compiled));
    }

    fn check_key<'k>(
        &mut self,
        Written { text: key, place }: &'k Written,
        keys: &mut HashSet<&'k str>,
    ) {
        let (shown, settings) = (quoted(key), self.builder.settings());
        let (message, help) = if !keys.insert(key) {
            (
                format!("the key {shown} is on this screen already"),
                "give each entry a key of its own",
            )
        } else if *key == settings.next || *key == settings.previous {
            (
                format!("the key {shown} turns pages"),
                "choose another, or change `next` and `previous` under `[menu]` in vise.toml",
            )
        } else if key.is_empty() || !Program::can_be_typed(key) || ascii_digits(key) != *key {
            (
                format!("no input can equal the key {shown}"),
                "use ASCII digits or letters, with no spaces around them",
            )
        } else {
            return;
        };
        self.mistakes.push(place.mistake(message, help));
    }

    /// Lists on paper are numbered `1.` or `1)`, and a subscriber who types `1` would not match that key.
    fn warn_of_list_mark(&mut self, Written { text: key, place }: &Written) {
        let number = key.strip_suffix(['.', ')']);
        if let Some(number) = number.filter(|number| number.parse::<u32>().is_ok()) {
            let warning = Problem::warning(format!("typing {} does not choose the key {}", quoted(number), quoted(key)))
                .file(self.file_name(place))
                .line(place.line)
                .help("write the number alone; `separator` under `[menu]` in vise.toml sets what follows it");
            self.problems.push(warning);
        }
    }

    fn ask(&mut self, code: &mut Code<'_>, ask: &Ask, place: &Place) {
        if matches!(ask.kind, Type::Phone) && self.builder.settings().country.is_none() {
            let warning =
                Problem::warning("with no `country`, this takes only numbers that start with `+`")
                    .file(self.file_name(place))
                    .line(place.line);
            self.problems.push(
                warning.help("add `country = \"KE\"`, or your own country's code, to vise.toml"),
            );
        }
        let screen = self.screen(
            code.screens.of_name(&ask.name.text),
            &ask.text,
            ask.error.as_ref(),
            true,
        );
        let reader = Question::new(ask.kind.clone(), ask.pattern.clone(), self.locale);
        let mut compiled = flow::Ask::new(screen, &ask.name.text, Arc::new(reader));
        let at = code.reserve(place);
        let exit = (ask.check.is_some() || ask.tries.is_some()).then(|| code.reserve(place));
        if let Some(check) = &ask.check {
            compiled.check = Some(Handler::new(&check.text, code.here(), code.here()));
            self.show_reason(code, &format!("{}.failed", ask.name.text), &check.place);
        }
        if let Some((tries, block)) = &ask.tries {
            compiled.tries = Some((*tries, code.here()));
            self.block(code, block);
        }
        code.join(exit);
        code.fill(at, Instruction::Ask(compiled));
    }

    fn pick(&mut self, code: &mut Code<'_>, pick: &Pick, place: &Place) {
        let screen = self.screen(
            code.screens.of_name(&pick.name.text),
            &pick.text,
            pick.error.as_ref(),
            true,
        );
        let at = code.reserve(place);
        let source = match &pick.source {
            Some(source) => {
                let list = self
                    .lists
                    .for_pick(source, pick, self.mistakes, &mut self.problems);
                flow::Source::Named(
                    self.handler(code, source, &pick.name.text, &pick.outcomes),
                    list,
                )
            }
            None => flow::Source::Written(self.rows(pick)),
        };
        let mut compiled = flow::Pick::new(screen, &pick.name.text, source);
        compiled.size = pick.size.unwrap_or(compiled.size);
        for filter in &pick.filters {
            self.mistakes
                .extend(self.names.check(&filter.text, &filter.place, false).err());
            compiled.filters.push(filter.text.clone());
        }
        code.fill(at, Instruction::Pick(compiled));
    }

    fn rows(&mut self, pick: &Pick) -> Vec<(String, TextId)> {
        if let Some((id, _)) = pick.rows.get(MAX_ROWS) {
            self.mistakes.push(id.place.mistake(
                format!("a pick offers at most {MAX_ROWS} rows"),
                "move them to a CSV file, and narrow them with `where`",
            ));
        }
        let (mut ids, mut rows) = (HashSet::default(), Vec::new());
        for (id, label) in &pick.rows {
            if !ids.insert(&id.text) {
                self.mistakes.push(id.place.mistake(
                    format!("the id {} is in this pick already", quoted(&id.text)),
                    "give each row an id of its own",
                ));
            }
            rows.push((
                id.text.clone(),
                self.text(if label.text.is_empty() { id } else { label }, true),
            ));
        }
        rows
    }

    fn invoke(
        &mut self,
        code: &mut Code<'_>,
        Invoke {
            is_run,
            name,
            size,
            outcomes,
        }: &Invoke,
        place: &Place,
    ) {
        let at = code.reserve(place);
        let handler = self.handler(code, name, &name.text, outcomes);
        code.fill(
            at,
            if *is_run {
                Instruction::Run(handler, *size)
            } else {
                Instruction::Get(handler, *size)
            },
        );
    }

    /// Writes the blocks for a refusal and a failure, which the handler's statement otherwise jumps over.
    fn handler(
        &mut self,
        code: &mut Code<'_>,
        symbol: &Written,
        name: &str,
        outcomes: &Outcomes,
    ) -> Handler {
        let mut exits = vec![code.reserve(&symbol.place)];
        let [refused, failed] = [("refused", &outcomes.refused), ("failed", &outcomes.failed)].map(
            |(outcome, block)| {
                let start = code.here();
                match block {
                    Some(block) => {
                        self.block(code, block);
                        exits.push(code.reserve(&symbol.place));
                    }
                    None => self.show_reason(code, &format!("{name}.{outcome}"), &symbol.place),
                }
                start
            },
        );
        code.join(exits);
        let mut handler = Handler::new(&symbol.text, refused, failed);
        handler.fields = outcomes
            .fields
            .iter()
            .map(|(name, size)| (name.text.clone(), *size))
            .collect();
        handler
    }

    fn show_reason(&mut self, code: &mut Code<'_>, name: &str, place: &Place) {
        let text = match self.reason_text {
            Some(text) => text,
            None => {
                let text = Written {
                    text: ["{{", REASON, "}}"].concat(),
                    place: place.clone(),
                };
                self.add_text(Template::parse(&text.text).unwrap_or_default(), &text)
            }
        };
        self.reason_text = Some(text);
        let screen = Screen::new(code.screens.of_name(name), text);
        code.push(
            Instruction::Menu(flow::Menu::new(screen, MenuKind::Reason)),
            place,
        );
    }

    fn screen(
        &mut self,
        name: String,
        text: &Written,
        error: Option<&Written>,
        needs_sizes: bool,
    ) -> Screen {
        let mut screen = Screen::new(name, self.text(text, needs_sizes));
        screen.error = error.map(|error| self.text(error, true));
        screen
    }

    fn text(&mut self, text: &Written, needs_sizes: bool) -> TextId {
        let template = Template::parse(&text.text).unwrap_or_else(|error| {
            let (message, help) = error
                .message
                .split_once("; ")
                .unwrap_or((&error.message, "a name stands in a text as `{{name}}`"));
            self.mistakes.push(text.place.mistake(message, help));
            Template::empty()
        });
        for placeholder in template.placeholders() {
            self.mistakes.extend(
                self.names
                    .check(&placeholder.name, &text.place, needs_sizes)
                    .err(),
            );
        }
        self.add_text(template, text)
    }

    fn add_text(&mut self, template: Template, Written { text, place }: &Written) -> TextId {
        let source = Source::new(text)
            .file(self.file_name(place))
            .line(place.line);
        self.builder.add_flow_text(template, source)
    }

    fn file_name(&self, place: &Place) -> &str {
        self.files.get(place.file).map_or("", |file| &file.name)
    }
}

mod builder;
mod catalogue;
mod draw;
mod draw_flow;
mod flow_texts;
mod link;
mod link_flows;
mod localized;

pub use builder::ApplicationBuilder;

use std::sync::Arc;

use foldhash::HashMap;
use vise_asm::FlagNames;
use vise_render::Template;
use vise_state::{Dialog, EntryId, Flags, Language, Names, NodeId, Position, Session, SymbolId};
use vise_vm::Program;

use crate::settings::BUILT_IN_FLAGS;
use crate::{Failure, Flag, Location, Problem, Settings, Source, UnknownFlag, labels};
use catalogue::Catalogues;
use localized::Localized;

static NO_TEMPLATE: Template = Template::empty();

/// Linked code, compiled templates and texts: all of an application but its handlers.
///
/// Every look-up that takes a language tries that language, then the plain text.
#[derive(Debug)]
pub struct Application {
    settings: Settings,
    program: Program,
    flag_names: FlagNames,
    /// By node.
    nodes: Vec<Node>,
    /// By entry, each as it is shown.
    entries: Vec<Localized<String>>,
    default_next: Localized<String>,
    default_previous: Localized<String>,
    labels: HashMap<String, Localized<Source>>,
    contents: HashMap<String, Localized<Source>>,
    catalogues: Catalogues,
    has_flows: bool,
    /// By text.
    flow_texts: Vec<Localized<(Template, Source)>>,
    languages: Vec<Language>,
    warnings: Vec<Problem>,
}

#[derive(Debug)]
struct Node {
    name: Arc<str>,
    origin: Origin,
    templates: Localized<CompiledTemplate>,
}

/// The side table that gives each instruction its place.
#[derive(Debug, Default)]
struct Origin {
    file: String,
    /// `None` for bytecode.
    text: Option<Arc<str>>,
    lines: Vec<u32>,
}

#[derive(Debug)]
struct CompiledTemplate {
    template: Template,
    /// By placeholder; `None` where no code names the symbol.
    symbols: Vec<Option<SymbolId>>,
    source: Source,
}

impl Application {
    /// The most that all menu entries may take, in all their languages.
    pub const MAX_MENU_BYTES: usize = 64 * 1024 * 1024;

    /// Begins an application in memory.
    pub fn builder(settings: Settings) -> ApplicationBuilder {
        ApplicationBuilder::new(settings)
    }

    /// The settings.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The linked code.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// What the build found odd but not wrong.
    pub fn warnings(&self) -> &[Problem] {
        &self.warnings
    }

    /// Every language into which some text is translated, in the order of their codes.
    pub fn languages(&self) -> &[Language] {
        &self.languages
    }

    /// Each of the [`languages`](Self::languages), and then `None` for the texts as they are written.
    pub fn languages_and_plain(&self) -> impl Iterator<Item = Option<Language>> {
        self.languages.iter().copied().map(Some).chain([None])
    }

    /// The language in which a session is served.
    pub fn language_of(&self, session: &Session) -> Option<Language> {
        session.language.or(self.settings.language)
    }

    /// Whether the session has a dialog open in this very code.
    pub fn can_continue(&self, session: &Session) -> bool {
        session.dialog.waiting_for == Some(self.program.fingerprint())
    }

    /// The number of a declared or built-in flag.
    pub fn flag_number(&self, name: &str) -> Option<u32> {
        self.flag_names.get(name)
    }

    /// The name of a declared or built-in flag.
    pub fn flag_name(&self, number: u32) -> Option<&str> {
        let declared = || {
            self.settings
                .flags
                .iter()
                .find(|flag| flag.number == number)
                .map(|flag| &*flag.name)
        };
        BUILT_IN_FLAGS
            .get(number as usize)
            .copied()
            .or_else(declared)
    }

    /// A flag's name, or its number if it has none.
    pub fn flag_label(&self, number: u32) -> String {
        self.flag_name(number)
            .map_or_else(|| number.to_string(), str::to_owned)
    }

    /// The number of one of the application's own flags, written as a name or a number.
    pub fn user_flag(&self, written: &str) -> Result<u32, UnknownFlag> {
        let number = written.parse().ok().or_else(|| self.flag_number(written));
        number
            .filter(|number| (Flags::FIRST_USER..Flags::COUNT).contains(number))
            .ok_or_else(|| UnknownFlag(written.to_owned()))
    }

    /// A node's template, with its source.
    pub fn template(
        &self,
        node: NodeId,
        language: Option<Language>,
    ) -> Option<(&Template, &Source)> {
        let compiled = self.nodes.get(node.0 as usize)?.templates.get(language)?;
        Some((&compiled.template, &compiled.source))
    }

    /// The text of a label, if it has one of its own.
    pub fn label(&self, label: &str, language: Option<Language>) -> Option<&Source> {
        self.labels.get(label)?.get(language)
    }

    /// What a label shows: its own text, else the built-in one, else the label as written.
    pub fn label_text<'a>(&'a self, label: &'a str, language: Option<Language>) -> &'a str {
        self.label(label, language)
            .map_or_else(|| labels::fallback(label), |source| &source.text)
    }

    /// A menu or browse entry as it is shown: selector, separator and text.
    pub fn entry_text(&self, entry: EntryId, language: Option<Language>) -> &str {
        self.entries
            .get(entry.0 as usize)
            .and_then(|texts| texts.get(language))
            .map_or("", String::as_str)
    }

    /// The default next and previous entries as they are shown.
    pub fn default_browse_entries(&self, language: Option<Language>) -> [&str; 2] {
        [&self.default_next, &self.default_previous]
            .map(|texts| texts.get(language).map_or("", String::as_str))
    }

    /// The fixed content of a symbol.
    pub fn content(&self, symbol: &str, language: Option<Language>) -> Option<&Source> {
        self.contents.get(symbol)?.get(language)
    }

    /// A text from a language's catalogue, or the text itself.
    pub fn translate<'a>(&'a self, text: &'a str, language: Option<Language>) -> &'a str {
        language
            .and_then(|language| self.catalogues.get(text, language))
            .unwrap_or(text)
    }

    /// The form of a text that goes with a count. With no translation, it is the text or its plural.
    pub fn translate_plural<'a>(
        &'a self,
        text: &'a str,
        count: u64,
        language: Option<Language>,
    ) -> &'a str {
        self.catalogues.for_count(text, count, language)
    }

    /// The file that holds a node's code, and its text unless it is bytecode.
    pub fn code_source(&self, node: NodeId) -> Option<(&str, Option<&str>)> {
        self.program.ops(node)?;
        let origin = &self.nodes.get(node.0 as usize)?.origin;
        Some((&origin.file, origin.text.as_deref()))
    }

    /// The source line of an instruction, unless it came from bytecode.
    pub fn line(&self, position: Position) -> Option<u32> {
        self.nodes
            .get(position.node.0 as usize)?
            .origin
            .lines
            .get(position.index as usize)
            .copied()
    }

    /// Where an instruction was written.
    pub fn location(&self, position: Position) -> Option<Location> {
        self.program.op(position)?;
        let (file, source) = self.code_source(position.node)?;
        let line = self.line(position);
        let written = line.and_then(|line| source?.lines().nth((line as usize).checked_sub(1)?));
        let text = match written {
            Some(text) => text.trim().to_owned(),
            None => self.program.instruction(position)?.to_string(),
        };
        Some(Location {
            file: file.to_owned(),
            line,
            text,
        })
    }

    /// The name of the screen that a dialog shows: that of a flow's screen, such as `pay.amount`, or else the node's.
    pub fn screen_name(&self, dialog: &Dialog) -> Arc<str> {
        match self
            .program
            .open_instruction(dialog)
            .and_then(|instruction| instruction.screen())
        {
            Some(screen) => Arc::clone(&screen.name),
            None => self.shared_name(dialog.node()),
        }
    }

    /// The numbers of the flags in a handler's reply.
    pub(crate) fn flag_numbers(&self, flags: &[Flag]) -> Result<Vec<u32>, Failure> {
        let number = |flag: &Flag| match flag {
            Flag::Number(number) => Ok(*number),
            Flag::Name(name) => self.flag_number(name).ok_or_else(|| {
                Failure::because(format!(
                    "no flag is named {name:?}; declare it under `[flags]` in vise.toml"
                ))
            }),
        };
        let mut numbers = Vec::new();
        for flag in flags {
            numbers.push(number(flag)?);
        }
        Ok(numbers)
    }

    pub(crate) fn shared_name(&self, node: Option<NodeId>) -> Arc<str> {
        node.and_then(|node| self.nodes.get(node.0 as usize))
            .map_or_else(Arc::default, |node| Arc::clone(&node.name))
    }
}

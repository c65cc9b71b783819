//! What a file's name says that it holds.

use foldhash::HashMap;
use vise_bytecode::{Instruction, Target};
use vise_engine::{BUILT_IN_LABELS, FLOW_LABELS, Language, Settings};
use vise_flow::Flows;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Kind {
    Template,
    Label,
    Content,
}

/// One text of an application.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Slot {
    pub(crate) kind: Kind,
    pub(crate) name: String,
    pub(crate) language: Option<Language>,
}

#[derive(Clone, Debug)]
pub(crate) struct Role {
    pub(crate) slot: Slot,
    pub(crate) drops_last_newline: bool,
    /// Of two files for one slot, the higher rank is used.
    pub(crate) rank: u8,
}

impl Role {
    /// `None` if what follows the name is no language. A three-letter code outranks a shorter one.
    fn new(kind: Kind, (name, code): Found<'_>, rank: u8) -> Option<Self> {
        let language = code.map(str::parse::<Language>).transpose().ok()?;
        Some(Self {
            slot: Slot {
                kind,
                name: name.to_owned(),
                language,
            },
            drops_last_newline: false,
            rank: 2 * rank + u8::from(language.map(Language::code) == code),
        })
    }
}

/// The names that an application's code uses, each under the spelling by which a file is matched to it.
#[derive(Default)]
pub(crate) struct Vocabulary {
    pub(crate) nodes: Spellings,
    pub(crate) targets: Spellings,
    pub(crate) labels: Spellings,
    pub(crate) symbols: Spellings,
    /// Whether fixed content is named and read as go-vise does it.
    pub(crate) go_vise: bool,
}

pub(crate) type Spellings = HashMap<String, String>;

impl Vocabulary {
    pub(crate) fn new<'a>(
        nodes: impl Iterator<Item = &'a str>,
        settings: &Settings,
        code: impl Iterator<Item = &'a Instruction>,
    ) -> Self {
        let mut words = Self {
            go_vise: settings.go_vise,
            ..Self::default()
        };
        nodes.for_each(|node| add(&mut words.nodes, node));
        [settings.root.as_str(), "_catch"]
            .iter()
            .for_each(|node| add(&mut words.targets, node));
        BUILT_IN_LABELS
            .iter()
            .for_each(|(label, _)| add(&mut words.labels, label));
        for instruction in code {
            match instruction {
                Instruction::Load { symbol, .. } | Instruction::Reload { symbol } => {
                    add(&mut words.symbols, symbol)
                }
                Instruction::MOut { label, .. }
                | Instruction::MNext { label, .. }
                | Instruction::MPrev { label, .. } => {
                    add(&mut words.labels, label);
                }
                Instruction::Move {
                    target: Target::Node(node),
                }
                | Instruction::Catch {
                    target: Target::Node(node),
                    ..
                }
                | Instruction::InCmp {
                    target: Target::Node(node),
                    ..
                } => add(&mut words.targets, node),
                _ => {}
            }
        }
        words
    }

    /// Adds the labels and handlers that flows use. A flow has no template, so it is no node here.
    pub(crate) fn add_flows(&mut self, flows: &Flows) {
        if flows.names().next().is_some() {
            FLOW_LABELS
                .iter()
                .for_each(|(label, _)| add(&mut self.labels, label));
        }
        flows
            .handlers()
            .for_each(|symbol| add(&mut self.symbols, symbol));
    }

    /// The same names, to be matched by file names in lower case.
    pub(crate) fn in_lower_case(&self) -> Self {
        let lower = |spellings: &Spellings| {
            spellings
                .values()
                .map(|name| (name.to_lowercase(), name.clone()))
                .collect()
        };
        Self {
            nodes: lower(&self.nodes),
            targets: lower(&self.targets),
            labels: lower(&self.labels),
            symbols: lower(&self.symbols),
            go_vise: self.go_vise,
        }
    }

    /// The text that a file holds, if the application has a use for it.
    pub(crate) fn role_of(&self, file: &str) -> Option<Role> {
        let content = |stem, rank| Role::new(Kind::Content, find(&self.symbols, stem)?, rank);
        let (role, drops_last_newline) = if let Some(stem) = file.strip_suffix(".hbs") {
            (Role::new(Kind::Template, find(&self.nodes, stem)?, 1), true)
        } else if let Some(stem) = file.strip_suffix(".txt") {
            (content(stem, 1), !self.go_vise)
        } else if let Some(stem) = file.strip_suffix(".txt.orig") {
            (content(stem, 0), !self.go_vise)
        } else {
            (self.role_of_bare(file), false)
        };
        Some(Role {
            drops_last_newline,
            ..role?
        })
    }

    /// The role of a file with no extension.
    fn role_of_bare(&self, file: &str) -> Option<Role> {
        let template = || Role::new(Kind::Template, find(&self.nodes, file)?, 0);
        let label = || {
            let stem = file.strip_suffix("_menu")?;
            Role::new(Kind::Label, find(&self.labels, stem)?, 0)
        };
        let translated_label = || {
            let (label, code) = file.rsplit_once("_menu_")?;
            Role::new(Kind::Label, (self.labels.get(label)?, Some(code)), 1)
        };
        template()
            .or_else(label)
            .or_else(translated_label)
            .or_else(|| self.prefixed_content(file).filter(|_| self.go_vise))
    }

    /// The role of a file such as `8out`, in which go-vise keeps the fixed content of `out`.
    pub(crate) fn prefixed_content(&self, file: &str) -> Option<Role> {
        let stem = file.strip_prefix('8')?;
        Role::new(Kind::Content, find(&self.symbols, stem)?, 2)
    }
}

/// A name, and what may be a language code after it.
type Found<'a> = (&'a str, Option<&'a str>);

/// A stem that is a name in full belongs to that name, since many short words are language codes.
fn find<'a>(spellings: &'a Spellings, stem: &'a str) -> Option<Found<'a>> {
    if let Some(name) = spellings.get(stem) {
        return Some((name, None));
    }
    let (name, code) = stem.rsplit_once('_')?;
    Some((spellings.get(name)?, Some(code)))
}

fn add(spellings: &mut Spellings, name: &str) {
    if !spellings.contains_key(name) {
        spellings.insert(name.to_owned(), name.to_owned());
    }
}

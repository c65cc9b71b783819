//! What a file's name says that it holds.

use foldhash::HashMap;
use vise_bytecode::{Instruction, Target};
use vise_engine::{BUILT_IN_LABELS, Language};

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

/// The names that an application's code uses, each under the spelling by which a file is matched to it.
#[derive(Default)]
pub(crate) struct Vocabulary {
    pub(crate) nodes: Spellings,
    pub(crate) targets: Spellings,
    pub(crate) labels: Spellings,
    pub(crate) symbols: Spellings,
}

pub(crate) type Spellings = HashMap<String, String>;

impl Vocabulary {
    pub(crate) fn new<'a>(
        nodes: impl Iterator<Item = &'a str>,
        root: &str,
        code: impl Iterator<Item = &'a Instruction>,
    ) -> Self {
        fn add(spellings: &mut Spellings, name: &str) {
            if !spellings.contains_key(name) {
                spellings.insert(name.to_owned(), name.to_owned());
            }
        }
        let mut words = Self::default();
        nodes.for_each(|node| add(&mut words.nodes, node));
        [root, "_catch"]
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
        }
    }

    /// The text that a file holds, if the application has a use for it.
    pub(crate) fn role_of(&self, file: &str) -> Option<Role> {
        let role = |kind, found: Option<Found<'_>>, drops_last_newline, rank: u8| {
            let (name, code) = found?;
            let language = code.map(str::parse::<Language>).transpose().ok()?;
            let rank = 2 * rank + u8::from(language.map(Language::code) == code);
            Some(Role {
                slot: Slot {
                    kind,
                    name: name.to_owned(),
                    language,
                },
                drops_last_newline,
                rank,
            })
        };
        if let Some(stem) = file.strip_suffix(".hbs") {
            role(Kind::Template, find(&self.nodes, stem), true, 1)
        } else if let Some(stem) = file.strip_suffix(".txt") {
            role(Kind::Content, find(&self.symbols, stem), true, 1)
        } else if let Some(stem) = file.strip_suffix(".txt.orig") {
            role(Kind::Content, find(&self.symbols, stem), true, 0)
        } else {
            let translated_label = || {
                let (label, code) = file.rsplit_once("_menu_")?;
                Some((self.labels.get(label)?.as_str(), Some(code)))
            };
            role(Kind::Template, find(&self.nodes, file), false, 0)
                .or_else(|| {
                    role(
                        Kind::Label,
                        find(&self.labels, file.strip_suffix("_menu")?),
                        false,
                        0,
                    )
                })
                .or_else(|| role(Kind::Label, translated_label(), false, 1))
        }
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

//! Finds where the texts of flows are shown, so that a translator knows what each is.

use vise_vm::Program;
use vise_vm::flow::{Instruction, MenuKind, TextId};

/// The part that a text plays on its screen.
#[derive(PartialEq)]
pub(super) enum Place<'a> {
    /// It is the screen's text, and must fit on one page.
    Text,
    /// It is the screen's text, and is paged.
    PagedText,
    /// It is the label of the entry with this key.
    Entry(&'a str),
    /// It says why an answer was refused.
    Error,
}

impl Place<'_> {
    pub(super) fn describe(&self, screen: &str) -> String {
        match self {
            Self::Text | Self::PagedText => format!("The screen `{screen}`"),
            Self::Entry(key) => format!("Entry {key} of the screen `{screen}`"),
            Self::Error => format!("Shown after a wrong answer to the screen `{screen}`"),
        }
    }
}

fn instructions(program: &Program) -> impl Iterator<Item = &Instruction> {
    program
        .nodes()
        .flat_map(|node| program.flow(node).unwrap_or_default())
}

/// Each use of a text, with the name of its screen.
pub(super) fn uses(program: &Program) -> Vec<(TextId, &str, Place<'_>)> {
    let mut uses = Vec::new();
    for instruction in instructions(program) {
        let Some(screen) = instruction.screen() else {
            continue;
        };
        let (place, entries) = match instruction {
            Instruction::Menu(menu) if menu.kind == MenuKind::Menu => (Place::Text, &*menu.entries),
            Instruction::Menu(menu) => (Place::PagedText, &*menu.entries),
            _ => (Place::Text, &[][..]),
        };
        let name = &*screen.name;
        uses.push((screen.text, name, place));
        uses.extend(screen.error.map(|text| (text, name, Place::Error)));
        uses.extend(
            entries
                .iter()
                .map(|entry| (entry.label, name, Place::Entry(&entry.key))),
        );
    }
    uses
}

/// The symbol and size of each `get` and `run`.
pub(super) fn loads(program: &Program) -> impl Iterator<Item = (&str, u32)> {
    instructions(program).filter_map(|instruction| match instruction {
        Instruction::Get(handler, size) | Instruction::Run(handler, size) => {
            Some((handler.symbol.as_str(), *size))
        }
        _ => None,
    })
}

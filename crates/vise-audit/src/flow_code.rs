//! Ways to go through the code of flows.

use vise_engine::Position;
use vise_vm::Program;
use vise_vm::flow::{Instruction, MenuKind, Pick, Source, TextId};

/// Every instruction of every flow.
pub(crate) fn instructions(program: &Program) -> impl Iterator<Item = (Position, &Instruction)> {
    program.nodes().flat_map(move |node| {
        (0..).map_while(move |index| {
            let at = Position { node, index };
            Some((at, program.flow_instruction(at)?))
        })
    })
}

/// The texts of a statement's screen, each with whether it is a label.
pub(crate) fn texts_of(instruction: &Instruction) -> impl Iterator<Item = (TextId, bool)> {
    let labels = match instruction {
        Instruction::Menu(menu) => menu.entries.iter().map(|entry| entry.label).collect(),
        Instruction::Pick(Pick {
            source: Source::Written(rows),
            ..
        }) => rows.iter().map(|(_, label)| *label).collect(),
        _ => Vec::new(),
    };
    let own = instruction
        .screen()
        .into_iter()
        .flat_map(|screen| [screen.text].into_iter().chain(screen.error));
    own.map(|text| (text, false))
        .chain(labels.into_iter().map(|text| (text, true)))
}

/// Whether the compiler added the screen, to show why a statement was refused or has failed.
pub(crate) fn is_reason(instruction: &Instruction) -> bool {
    matches!(instruction, Instruction::Menu(menu) if menu.kind == MenuKind::Reason)
}

//! Generators of instructions and bytecode, for property tests.

use std::collections::HashSet;

use proptest::{
    collection::vec,
    prelude::*,
    sample::{Index, select},
};

use crate::{Instruction, Target, Text, encode};

/// The most instructions in a generated program.
const MAX_INSTRUCTIONS: usize = 24;

/// Any text: short selectors, names, the longest texts, and characters that need quoting.
pub fn text() -> impl Strategy<Value = Text> {
    let awkward = select(
        &[
            '"', '\\', '#', '*', '_', '^', ' ', '\n', '\u{a0}', '“', '\'', 'u', '{',
        ][..],
    );
    prop_oneof![
        3 => name().prop_map(|name| name.to_string()),
        3 => (0..100u8).prop_map(|number| number.to_string()),
        3 => vec(prop_oneof![awkward, any::<char>()], 1..8).prop_map(String::from_iter),
        1 => any::<char>().prop_map(|c| c.to_string().repeat(Text::MAX_BYTES / c.len_utf8())),
    ]
    .prop_filter_map("not a text", |text| Text::new(text).ok())
}

/// A node or symbol name that assembly accepts.
pub fn name() -> impl Strategy<Value = Text> {
    vec(select(&b"abcxyzABZ0189_"[..]).prop_map(char::from), 1..12)
        .prop_filter_map("not a text", |name| Text::new(String::from_iter(name)).ok())
}

/// Any instruction that bytecode can hold, even with a name that assembly refuses.
pub fn instruction() -> impl Strategy<Value = Instruction> {
    instruction_naming(text().boxed())
}

/// Any sequence of [`instruction`]s.
pub fn program() -> impl Strategy<Value = Vec<Instruction>> {
    vec(instruction(), 0..=MAX_INSTRUCTIONS)
}

/// A program that assembly can express: its names are valid, and no screen repeats a selector.
pub fn assemblable_program() -> impl Strategy<Value = Vec<Instruction>> {
    vec(instruction_naming(name().boxed()), 0..=MAX_INSTRUCTIONS).prop_map(|mut program| {
        let (mut compared, mut listed) = (HashSet::new(), HashSet::new());
        program.retain(|instruction| match instruction {
            Instruction::InCmp { selector, .. } => compared.insert(selector.clone()),
            Instruction::MOut { selector, .. }
            | Instruction::MNext { selector, .. }
            | Instruction::MPrev { selector, .. } => listed.insert(selector.clone()),
            Instruction::Halt => {
                compared.clear();
                listed.clear();
                true
            }
            _ => true,
        });
        program
    })
}

/// Bytes for a decoder: noise, and bytecode that is whole, cut short, or changed in one byte.
pub fn bytes() -> impl Strategy<Value = Vec<u8>> {
    let whole = prop_oneof![program(), assemblable_program()]
        .prop_map(|it| encode(&it))
        .boxed();
    let cut = (whole.clone(), any::<Index>()).prop_map(|(mut bytes, at)| {
        bytes.truncate(at.index(bytes.len() + 1));
        bytes
    });
    let new_byte = prop_oneof![0..13u8, any::<u8>()];
    let changed = (whole.clone(), any::<Index>(), new_byte).prop_map(|(mut bytes, at, byte)| {
        if !bytes.is_empty() {
            *at.get_mut(&mut bytes) = byte;
        }
        bytes
    });
    prop_oneof![1 => vec(any::<u8>(), 0..64), 1 => whole, 1 => cut, 3 => changed]
}

fn instruction_naming(name: BoxedStrategy<Text>) -> impl Strategy<Value = Instruction> {
    let relative = vec![
        Target::Up,
        Target::Top,
        Target::Same,
        Target::Next,
        Target::Previous,
    ];
    let target = prop_oneof![name.clone().prop_map(Target::from), select(relative)].boxed();
    // The shift makes every width as likely as the next.
    let number = (any::<u32>(), 0..32u32)
        .prop_map(|(number, shift)| number >> shift)
        .boxed();
    let text = text().boxed();
    let entry = (text.clone(), text.clone());
    prop_oneof![
        (target.clone(), number.clone(), any::<bool>())
            .prop_map(|(target, flag, mode)| Instruction::Catch { target, flag, mode }),
        (number.clone(), any::<bool>()).prop_map(|(flag, mode)| Instruction::Croak { flag, mode }),
        (name.clone(), number).prop_map(|(symbol, size)| Instruction::Load { symbol, size }),
        name.clone()
            .prop_map(|symbol| Instruction::Reload { symbol }),
        name.prop_map(|symbol| Instruction::Map { symbol }),
        target
            .clone()
            .prop_map(|target| Instruction::Move { target }),
        Just(Instruction::Halt),
        (target, text).prop_map(|(target, selector)| Instruction::InCmp { target, selector }),
        Just(Instruction::MSink),
        entry
            .clone()
            .prop_map(|(label, selector)| Instruction::MOut { label, selector }),
        entry
            .clone()
            .prop_map(|(label, selector)| Instruction::MNext { label, selector }),
        entry.prop_map(|(label, selector)| Instruction::MPrev { label, selector }),
    ]
}

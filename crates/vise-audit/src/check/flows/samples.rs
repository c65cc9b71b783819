//! Inputs that answer the screens of flows.

use std::time::{SystemTime, UNIX_EPOCH};

use vise_engine::Engine;
use vise_state::flow::{Choices, Row};
use vise_vm::flow::{Ask, Condition, Instruction, List, Literal, Source};

use super::bindings::list_of;

/// An input that a screen takes.
pub(in crate::check) struct Sample<'a> {
    pub(in crate::check) input: String,
    /// The value that it binds; `None` where a handler decides.
    pub(in crate::check) value: Option<String>,
    pub(in crate::check) row: Option<&'a Row>,
    /// How many characters texts show for it.
    pub(in crate::check) length: usize,
}

/// What a later statement needs of a name that an answer binds.
#[derive(Clone, Copy)]
pub(in crate::check) enum Wish<'a> {
    /// The test must give this result.
    Test(&'a Condition, bool),
    /// The list must have a row with the value, in the column of that name.
    InList(&'a List),
    /// It should take as much room as it can.
    Long,
}

/// Whether a test of one name holds for a value.
pub(in crate::check) fn holds(test: &Condition, value: &str) -> bool {
    match test {
        Condition::Compare(_, comparison, literal) => comparison.holds(value, literal),
        _ => !value.is_empty(),
    }
}

/// The inputs that a screen takes, the plainest first. For a question these are its examples, and
/// what lies at or beside the literals of `tests`. `value_of` gives the names that filter a list.
pub(in crate::check) fn samples<'a>(
    engine: &'a Engine,
    instruction: &'a Instruction,
    tests: &[&Condition],
    value_of: impl Fn(&str) -> Option<String>,
) -> Vec<Sample<'a>> {
    let program = engine.application().program();
    let keyed = |input, value: Option<&str>, row, length| Sample {
        input,
        value: value.map(str::to_owned),
        row,
        length,
    };
    match instruction {
        Instruction::Ask(ask) => {
            let inputs = ask
                .reader
                .examples(now_ms())
                .into_iter()
                .chain(tests.iter().flat_map(|test| near_literal(test)));
            inputs
                .filter_map(|input| read(engine, instruction, ask, input))
                .collect()
        }
        Instruction::Menu(menu) => menu
            .entries
            .iter()
            .map(|entry| keyed(entry.key.clone(), Some(&entry.key), None, 0))
            .collect(),
        Instruction::Pick(pick) => match (&pick.source, list_of(engine, pick)) {
            (_, Some(list)) => {
                let filters: Vec<_> = pick
                    .filters
                    .iter()
                    .map(|name| (name, value_of(name)))
                    .collect();
                let is_kept = |row: &Row| {
                    filters
                        .iter()
                        .all(|(name, value)| value.is_none() || row.get(name) == value.as_deref())
                };
                let rows = list
                    .rows
                    .iter()
                    .filter(|found| is_kept(&found.row))
                    .zip(program.row_keys());
                rows.map(|(found, key)| {
                    keyed(
                        key,
                        Some(&found.row.id),
                        Some(&found.row),
                        found.label(None).chars().count(),
                    )
                })
                .collect()
            }
            (Source::Written(rows), _) => {
                let length = |label| {
                    engine
                        .application()
                        .flow_text(label, None)
                        .map_or(0, |(_, source)| source.text.chars().count())
                };
                rows.iter()
                    .zip(program.row_keys())
                    .map(|((id, label), key)| keyed(key, Some(id), None, length(*label)))
                    .collect()
            }
            _ => program
                .row_keys()
                .take(1)
                .map(|key| keyed(key, None, None, 0))
                .collect(),
        },
        _ => Vec::new(),
    }
}

impl<'a> Sample<'a> {
    /// The sample for an input, if a question takes it.
    pub(in crate::check) fn typed(
        engine: &Engine,
        instruction: &Instruction,
        input: &str,
    ) -> Option<Self> {
        match instruction {
            Instruction::Ask(ask) => read(engine, instruction, ask, input.to_owned()),
            _ => None,
        }
    }
}

fn read<'a>(
    engine: &Engine,
    instruction: &Instruction,
    ask: &Ask,
    input: String,
) -> Option<Sample<'a>> {
    let back = engine
        .application()
        .program()
        .back_key_of(instruction, &Choices::None);
    let answer = ask
        .reader
        .read(&input, now_ms())
        .ok()
        .filter(|_| back.as_deref() != Some(&input))?;
    let length = answer
        .shown
        .as_ref()
        .unwrap_or(&answer.value)
        .chars()
        .count();
    Some(Sample {
        input,
        value: Some(answer.value.to_string()),
        row: None,
        length,
    })
}

/// An input that a question refuses by itself, if there is one.
pub(in crate::check) fn wrong_answer(ask: &Ask) -> Option<String> {
    let inputs = [
        "x".to_owned(),
        String::new(),
        "x".repeat(vise_vm::MAX_INPUT_BYTES),
    ];
    inputs
        .into_iter()
        .find(|input| ask.reader.read(input, now_ms()).is_err())
}

/// A value for which each test has its result, if one is found.
pub(in crate::check) fn value_for(tests: &[(&Condition, bool)]) -> Option<String> {
    let near = tests.iter().flat_map(|(test, _)| near_literal(test));
    let mut values = near.chain(["1", ""].map(String::from));
    values.find(|value| {
        tests
            .iter()
            .all(|(test, result)| holds(test, value) == *result)
    })
}

fn near_literal(test: &Condition) -> Vec<String> {
    let Condition::Compare(_, _, Literal::Text(text) | Literal::Number(text)) = test else {
        return Vec::new();
    };
    let whole = text
        .split('.')
        .next()
        .and_then(|whole| whole.parse::<i64>().ok());
    let beside = whole
        .into_iter()
        .flat_map(|whole| [-1, 0, 1].map(|step| whole.saturating_add(step).to_string()));
    [text.clone(), text.replace('.', ","), format!("{text}a")]
        .into_iter()
        .chain(beside)
        .collect()
}

fn now_ms() -> u64 {
    SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .map_or(0, |since| since.as_millis() as u64)
}

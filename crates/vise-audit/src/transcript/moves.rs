//! What a played subscriber can do.

use std::time::{SystemTime, UNIX_EPOCH};

use vise_engine::{Engine, Session};
use vise_vm::Op;
use vise_vm::flow::Instruction;

use super::coverage::Coverage;
use super::stubs::{Played, Stubs, Target};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Move {
    Dial,
    Type(String),
}

impl Move {
    pub(super) fn input(&self) -> Option<&str> {
        match self {
            Self::Dial => None,
            Self::Type(input) => Some(input),
        }
    }

    pub(super) fn play(
        &self,
        target: Target<'_>,
        stubs: &Stubs,
        session: &mut Session,
        coverage: Option<&mut Coverage>,
    ) -> Played {
        if *self == Self::Dial {
            stubs.hang_up(session);
        }
        target.turn(stubs, session, self.input().unwrap_or_default(), coverage)
    }
}

/// A session, and what its subscriber does. The first move is always to dial.
#[derive(Clone)]
pub(super) struct Attempt {
    pub(super) start: Session,
    pub(super) stubs: Stubs,
    pub(super) moves: Vec<Move>,
}

/// The selectors that the open dialog shows or routes, and whether it takes any input at all.
pub(super) fn offered(
    engine: &Engine,
    session: &Session,
    date: Option<SystemTime>,
) -> (Vec<String>, bool) {
    if let Some(offered) = offered_by_flow(engine, session, date) {
        return offered;
    }
    let (program, dialog) = (engine.application().program(), &session.dialog);
    let entries = dialog
        .view
        .menu()
        .iter()
        .filter_map(|entry| program.entries().get(entry.0 as usize));
    let mut selectors: Vec<&str> = entries
        .map(|entry| program.selector(entry.selector))
        .collect();
    selectors.extend(dialog.has_next.then_some(program.options().next.as_str()));
    selectors.extend((dialog.page > 0).then_some(program.options().previous.as_str()));
    let code = dialog.pending.iter().flat_map(|start| {
        program
            .ops(start.node)
            .into_iter()
            .flatten()
            .skip(start.index as usize)
    });
    let mut takes_any = true;
    for op in code.take_while(|op| **op != Op::Halt) {
        if let Op::InCmp(_, selector) = op {
            selectors.extend(selector.map(|selector| program.selector(selector)));
            takes_any = selector.is_none();
        }
    }
    selectors.sort_unstable();
    selectors.dedup();
    (
        selectors.into_iter().map(str::to_owned).collect(),
        takes_any,
    )
}

/// On the screen of a flow: its keys or valid answers, and whether a handler decides what is valid.
fn offered_by_flow(
    engine: &Engine,
    session: &Session,
    date: Option<SystemTime>,
) -> Option<(Vec<String>, bool)> {
    let (program, dialog) = (engine.application().program(), &session.dialog);
    let instruction = program.open_instruction(dialog)?;
    let mut inputs: Vec<_> = program
        .choices(dialog, None)
        .into_iter()
        .map(|choice| choice.key.into_owned())
        .collect();
    let mut has_check = false;
    if let Instruction::Ask(ask) = instruction {
        let since = date
            .unwrap_or_else(SystemTime::now)
            .duration_since(UNIX_EPOCH);
        inputs = ask
            .reader
            .examples(since.map_or(0, |since| since.as_millis() as u64));
        has_check = ask.check.is_some() || inputs.is_empty();
    }
    // A long form is never finished by someone who goes back as often as on.
    if !inputs.is_empty() {
        inputs = inputs
            .iter()
            .cycle()
            .take(inputs.len().max(4))
            .cloned()
            .collect();
    }
    inputs.extend(program.back_key(dialog).map(Into::into));
    inputs.extend(dialog.has_next.then(|| program.options().next.clone()));
    inputs.extend((dialog.page > 0).then(|| program.options().previous.clone()));
    Some((inputs, has_check))
}

/// Inputs that just miss an answer: one more or less, a character longer or shorter, and in other digits.
pub(super) fn near_misses(answer: &str) -> Vec<String> {
    let beside = answer
        .parse::<i64>()
        .into_iter()
        .flat_map(|number| [-1, 1].map(|step| number.saturating_add(step).to_string()));
    let shorter = answer.chars().skip(1).collect();
    let arabic = |character: char| {
        character
            .to_digit(10)
            .and_then(|digit| char::from_u32(0x660 + digit))
            .unwrap_or('ሰ')
    };
    beside
        .chain([
            format!("{answer}0"),
            format!("{answer}.555"),
            shorter,
            answer.chars().map(arabic).collect(),
        ])
        .collect()
}

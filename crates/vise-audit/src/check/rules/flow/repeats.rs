//! Where one input that a link delivers twice also answers the next screen, and reaches a `run`.

use std::collections::BTreeMap;

use vise_engine::Position;
use vise_vm::flow::{Instruction, MAX_ROWS, Source};

use super::reach::onward;
use crate::check::code::Code;
use crate::check::flows::{Sample, list_of, samples};
use crate::check::model::Model;
use crate::check::rules::candidate::Candidate;
use crate::check::rules::context::Context;
use crate::check::walk::{Edge, Event, Phase};

/// An input that a screen takes: the screen, and for a menu the entry.
type Taken = (Position, Option<u32>);

pub(super) fn find(context: &mut Context<'_>) {
    let (model, walk) = (context.model, context.walk);
    if !model.finds_double_sends {
        return;
    }
    let in_turn = |edge: &Edge| !context.is_screen(edge.from);
    let answers: Vec<_> = walk
        .edges
        .iter()
        .filter(|edge| context.is_reached(edge.from))
        .filter_map(|edge| Some((edge, taken_by(edge)?)))
        .collect();
    // By screen, the answers to it that reach a `run` within their turn.
    let mut runs = BTreeMap::<Position, BTreeMap<Taken, Position>>::new();
    for &(edge, taken) in answers
        .iter()
        .filter(|(_, taken)| !is_checked_secret(model, taken.0))
    {
        let mut events = onward(walk, edge, in_turn)
            .into_iter()
            .flat_map(|edge| &edge.events);
        if let Some(Event::Run(run)) = events.find(|event| matches!(event, Event::Run(_))) {
            runs.entry(taken.0).or_default().insert(taken, *run);
        }
    }
    let mut candidates = Vec::new();
    for &(edge, first) in &answers {
        for next in onward(walk, edge, in_turn) {
            let Phase::Asking(screen) = walk.states[next.to].control.phase else {
                continue;
            };
            for (&second, &run) in runs.get(&screen).into_iter().flatten() {
                if let Some(input) = shared_input(model, first, second) {
                    let candidate = Candidate::new(
                        Code::DoubleSend,
                        message(model, &input, first.0, screen, run),
                    )
                    .at(screen);
                    let candidate = candidate
                        .about(&format!("{:?}", first.0))
                        .via(edge.from, &[]);
                    candidates.push(candidate.then_typing(vec![input; 2]).unstable());
                }
            }
        }
    }
    candidates
        .into_iter()
        .for_each(|candidate| context.report(candidate));
}

fn taken_by(edge: &Edge) -> Option<Taken> {
    let is_refused = edge
        .events
        .iter()
        .any(|event| matches!(event, Event::Refusal(_) | Event::WrongAnswer(_)));
    edge.events
        .iter()
        .filter(|_| !is_refused)
        .find_map(|event| match *event {
            Event::Answer(at) => Some((at, None)),
            Event::Choice(at, entry) => Some((at, Some(entry))),
            _ => None,
        })
}

/// A repeat gets past such a question only if it happens to be the PIN.
fn is_checked_secret(model: &Model<'_>, at: Position) -> bool {
    matches!(model.program.flow_instruction(at), Some(Instruction::Ask(ask)) if ask.reader.is_secret() && ask.check.is_some())
}

fn shared_input(model: &Model<'_>, first: Taken, second: Taken) -> Option<String> {
    let inputs = |(at, entry): Taken| match (model.program.flow_instruction(at), entry) {
        (Some(Instruction::Menu(menu)), Some(entry)) => {
            vec![menu.entries[entry as usize].key.clone()]
        }
        (Some(Instruction::Pick(pick)), _) => {
            let rows = match (&pick.source, list_of(model.engine, pick)) {
                (_, Some(list)) => list.rows.len(),
                (Source::Written(rows), _) => rows.len(),
                _ => MAX_ROWS,
            };
            model.program.row_keys().take(rows).collect()
        }
        (Some(ask), _) => samples(model.engine, ask, &[], |_| None)
            .into_iter()
            .map(|sample| sample.input)
            .collect(),
        (None, _) => Vec::new(),
    };
    let known =
        [first, second].map(|taken| (model.program.flow_instruction(taken.0), inputs(taken)));
    let is_taken = |input: &&String| {
        known.iter().all(|(instruction, inputs)| {
            instruction.is_some_and(|instruction| {
                Sample::typed(model.engine, instruction, input).is_some()
            }) || inputs.contains(input)
        })
    };
    // Two ranges that overlap share an end of one, or a run of digits as long as one of them asks.
    let runs_of_digits: Vec<_> = (1..=20).map(|length| "1".repeat(length)).collect();
    known
        .iter()
        .flat_map(|(_, inputs)| inputs)
        .chain(&runs_of_digits)
        .find(is_taken)
        .cloned()
}

fn message(
    model: &Model<'_>,
    input: &str,
    first: Position,
    second: Position,
    run: Position,
) -> String {
    let name = |at| {
        model
            .program
            .flow_instruction(at)
            .and_then(Instruction::screen)
            .map_or("", |screen| &screen.name)
    };
    let handler = model
        .program
        .flow_instruction(run)
        .and_then(Instruction::handler);
    format!(
        "if `{input}` arrives twice for `{}`, it also answers `{}` and reaches `run {}`; give this screen a key that the one before does not take, or ask for a PIN",
        name(first),
        name(second),
        handler.map_or("", |handler| &handler.symbol)
    )
}

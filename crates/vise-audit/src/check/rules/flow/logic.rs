//! Statements that fault, that never run, or that do not do what their author meant.

use std::collections::BTreeSet;

use foldhash::HashSet;
use vise_engine::{FaultKind, Position};
use vise_state::SymbolId;
use vise_vm::FaultKind as CodeFault;
use vise_vm::flow::Instruction;

use super::reach::onward;
use crate::check::code::Code;
use crate::check::rules::candidate::Candidate;
use crate::check::rules::context::Context;
use crate::check::walk::{Edge, Event, Need, Observation, Observed};
use crate::flow_code::{instructions, is_reason};

pub(super) fn find(context: &mut Context<'_>) {
    let mut reached = HashSet::default();
    for seen in context.observations() {
        let Some(at) = seen.position else { continue };
        let (code, message) = match (seen.what, context.model.program.flow_instruction(at)) {
            (Observed::Statement, _) => {
                reached.insert(at);
                continue;
            }
            (Observed::FlowHandler(symbol), Some(instruction)) => {
                missing_handler(context, seen, symbol, instruction);
                continue;
            }
            (Observed::MissingFlow, Some(Instruction::Do(name) | Instruction::Go(name))) => {
                (Code::MissingNode, CodeFault::MissingNode(name.clone()).to_string())
            }
            (Observed::OutOfStatements, _) => (Code::OutOfStatements, CodeFault::OutOfStatements.to_string()),
            (Observed::MovedPastFlow, _) => (
                Code::Unproved,
                "the code after the move to this flow moves again, and nothing past that is proved; put nothing after that move".into(),
            ),
            (Observed::UnknownStatement, _) => (Code::Unproved, "this statement is too new for the check; upgrade vise-audit".into()),
            _ => continue,
        };
        let candidate = Candidate::new(code, message).seen(seen);
        context.report(if code == Code::Unproved {
            candidate.unstable()
        } else {
            candidate
        });
    }
    if context.is_exhaustive() && context.walk.queue.is_empty() {
        unreachable_statements(context, &reached);
    }
    crossed_changes(context);
    idle_choices(context);
}

fn missing_handler(
    context: &mut Context<'_>,
    seen: &Observation,
    symbol: SymbolId,
    instruction: &Instruction,
) {
    let model = context.model;
    let (name, missing_in) = (
        model.program.symbol_name(symbol),
        &model.symbol(symbol).missing_in,
    );
    // Fixed content has no rows, and accepts no answer.
    let lacks_handler = !model.engine.has_handler(name) && !model.has_host_handlers;
    let (message, language) = match (instruction, missing_in.first()) {
        (Instruction::Pick(_), _) if lacks_handler => {
            (FaultKind::MissingRows(name.to_owned()).to_string(), None)
        }
        (Instruction::Ask(_), _) if lacks_handler => (
            format!("the check `{name}` has no handler; write one that accepts or refuses"),
            None,
        ),
        (_, Some(language)) => (
            FaultKind::MissingHandler(name.to_owned()).to_string(),
            language.filter(|_| missing_in.len() < model.languages.len()),
        ),
        _ => return,
    };
    context.report(
        Candidate::new(Code::MissingHandler, message)
            .seen(seen)
            .language(language),
    );
}

/// Reports the first of each stretch of statements that never run, in the flows that do.
fn unreachable_statements(context: &mut Context<'_>, reached: &HashSet<Position>) {
    let application = context.model.application;
    let flows: HashSet<_> = reached.iter().map(|at| at.node).collect();
    let is_written = |instruction: &Instruction| match instruction {
        Instruction::Enter | Instruction::Jump(_) | Instruction::Return => false,
        _ => !is_reason(instruction),
    };
    let written = instructions(context.model.program)
        .filter(|(at, instruction)| flows.contains(&at.node) && is_written(instruction));
    let statements: BTreeSet<_> = written
        .map(|(at, _)| (at.node, application.line(at), at))
        .collect();
    let mut is_in_stretch = None;
    for (flow, _, at) in statements {
        let is_dead = !reached.contains(&at);
        if is_dead && is_in_stretch != Some(flow) {
            let message = "no path leads to this statement; remove it, or correct the condition or the statement before it";
            context.report(Candidate::new(Code::UnreachableStatement, message.into()).at(at));
        }
        is_in_stretch = is_dead.then_some(flow);
    }
}

fn crossed_changes(context: &mut Context<'_>) {
    let (model, screens) = (context.model, context.flow_screens());
    for (&at, &slot) in &model.flows.changes {
        let word = match model.program.flow_instruction(at) {
            Some(Instruction::SetFlag(_, true)) => "set",
            Some(Instruction::SetFlag(_, false)) => "reset",
            _ => "keep",
        };
        for (state, _, instruction, _) in &screens {
            if instruction.is_end() || !context.walk.states[*state].facts.may_be(slot, true) {
                continue;
            }
            let message = format!(
                "a later screen has Back, which returns to before this `{word}` and does not undo it; move it after the last question, \
                 or next to the `run` or `save` that it belongs to"
            );
            let mut candidate = Candidate::new(Code::BackCrossesChange, message)
                .at(at)
                .via(*state, &[]);
            candidate.finding.node = Some(context.name(at.node).to_owned());
            context.report(candidate.needing([Need::Slot(slot, true)]));
        }
    }
}

/// Entries without blocks all go on after their menu. That matters if a `run` comes before the next menu.
fn idle_choices(context: &mut Context<'_>) {
    let (model, walk) = (context.model, context.walk);
    let goes_on = |edge: &Edge| {
        let leaves = |event: &Event| {
            matches!(
                event,
                Event::Choice(..)
                    | Event::Go
                    | Event::Again
                    | Event::GoUp(_)
                    | Event::Failure { .. }
                    | Event::Refusal(_)
                    | Event::WrongAnswer(_)
            )
        };
        !edge.events.iter().any(leaves)
    };
    for edge in walk
        .edges
        .iter()
        .filter(|edge| context.is_reached(edge.from))
        .collect::<Vec<_>>()
    {
        let Some(&Event::Choice(at, entry)) = edge
            .events
            .iter()
            .find(|event| matches!(event, Event::Choice(..)))
        else {
            continue;
        };
        let Some(Instruction::Menu(menu)) = model.program.flow_instruction(at) else {
            continue;
        };
        let (entry, earlier) = (
            &menu.entries[entry as usize],
            &menu.entries[..entry as usize],
        );
        let Some(first) = earlier
            .iter()
            .find(|other| !other.has_block)
            .filter(|_| !entry.has_block)
        else {
            continue;
        };
        let mut events = onward(walk, edge, goes_on)
            .into_iter()
            .flat_map(|edge| &edge.events);
        let Some(Event::Run(run)) = events.find(|event| matches!(event, Event::Run(_))) else {
            continue;
        };
        let handler = model
            .program
            .flow_instruction(*run)
            .and_then(Instruction::handler);
        let message = format!(
            "entries `{}` and `{}` have no block, so both lead to `run {}`; give the one that declines a block, such as `: end \"Cancelled.\"`",
            first.key,
            entry.key,
            handler.map_or("", |handler| &handler.symbol)
        );
        context.report(
            Candidate::new(Code::UndecidedChoice, message)
                .at(at)
                .via(edge.from, &edge.events),
        );
    }
}

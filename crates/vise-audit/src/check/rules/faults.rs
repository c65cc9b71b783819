//! Faults that one instruction causes, nodes that no path reaches, and what stops the walk.

use std::collections::BTreeSet;

use vise_engine::{FaultKind, Position};
use vise_state::SymbolId;
use vise_vm::FaultKind as CodeFault;

use super::candidate::Candidate;
use super::context::Context;
use crate::check::code::Code;
use crate::check::walk::{Event, MAX_PENDING, Need, Observation, Observed};

/// How many unexplored nodes a message names.
const NAMED_NODES: usize = 5;

/// How often one move must have run in a turn for growing code to count as a loop.
const LOOP_ROUNDS: usize = 3;

pub(super) fn find(context: &mut Context<'_>) {
    let program = context.model.program;
    if program.ops(program.root()).is_none() {
        let name = context.name(program.root());
        let mut candidate = Candidate::new(
            Code::MissingNode,
            CodeFault::MissingNode(name.to_owned()).to_string(),
        );
        candidate.finding.file = Some(format!("{name}.vis"));
        return context.report(candidate);
    }
    let mut has_growth = false;
    for seen in context.observations() {
        let fault = |code, kind: CodeFault| Candidate::new(code, kind.to_string()).seen(seen);
        match seen.what {
            Observed::MissingNode(node) => {
                context.report(fault(
                    Code::MissingNode,
                    CodeFault::MissingNode(context.name(node).to_owned()),
                ));
            }
            Observed::NotLoaded(symbol) => {
                let kind = CodeFault::NotLoaded(program.symbol_name(symbol).to_owned());
                context.report(fault(Code::NotLoaded, kind).needing([Need::Absent(symbol)]));
            }
            Observed::UpFromTop => context.report(fault(Code::UpFromTop, CodeFault::UpFromTop)),
            Observed::Invocation {
                symbol,
                is_load: true,
                ..
            } => missing_handler(context, seen, symbol),
            // Once code piles up, every move overflows the queue; the first tells the cause.
            Observed::TooMuchPending if !has_growth => {
                has_growth = true;
                growing_code(context, seen);
            }
            _ => {}
        }
    }
    spent_budget(context);
    if context.is_exhaustive() {
        unreachable_nodes(context);
    }
}

fn missing_handler(context: &mut Context<'_>, seen: &Observation, symbol: SymbolId) {
    let missing_in = &context.model.symbol(symbol).missing_in;
    if let Some(language) = missing_in.first() {
        let message =
            FaultKind::MissingHandler(context.model.program.symbol_name(symbol).to_owned())
                .to_string();
        let language = language.filter(|_| missing_in.len() < context.model.languages.len());
        context.report(
            Candidate::new(Code::MissingHandler, message)
                .seen(seen)
                .language(language)
                .needing([Need::Absent(symbol)]),
        );
    }
}

fn growing_code(context: &mut Context<'_>, seen: &Observation) {
    let message = format!(
        "the code of more than {MAX_PENDING} nodes is pending here, and nothing past that is proved; \
         a move appends its node's code to what is left, so put nothing after a `MOVE`, and only `INCMP` after an `INCMP`"
    );
    context.report(
        Candidate::new(Code::Unproved, message)
            .seen(seen)
            .unstable(),
    );

    let events = [context.paths.events(seen.state), seen.events.clone()].concat();
    let certain = events
        .iter()
        .rev()
        .take_while(|event| !matches!(event, Event::Input | Event::Test(..)));
    if certain
        .filter(|event| Some(**event) == seen.position.map(Event::Move))
        .count()
        >= LOOP_ROUNDS
    {
        let message = "this move repeats without a `HALT`, and the pending code grows each time; add a `HALT`, or remove a move";
        context.report(
            Candidate::new(Code::EndlessLoop, message.into())
                .seen(seen)
                .unstable(),
        );
    }
}

fn spent_budget(context: &mut Context<'_>) {
    let walk = context.walk;
    let Some(first) = walk.queue.last() else {
        return;
    };
    let nodes: BTreeSet<&str> = walk
        .queue
        .iter()
        .map(|state| context.name(walk.node(*state)))
        .collect();
    let mut named = nodes
        .iter()
        .take(NAMED_NODES)
        .map(|name| format!("`{name}`"))
        .collect::<Vec<_>>()
        .join(", ");
    if nodes.len() > NAMED_NODES {
        named += &format!(" and {} more nodes", nodes.len() - NAMED_NODES);
    }
    let message = format!(
        "the budget stopped the walk after {} states, so the paths that go on from {named} are not proved; raise `budget` under `[check]`",
        walk.states.len()
    );
    let start = Position {
        node: walk.node(*first),
        index: 0,
    };
    context.report(Candidate::new(Code::Unproved, message).at(start));
}

fn unreachable_nodes(context: &mut Context<'_>) {
    let program = context.model.program;
    let frames = context
        .walk
        .frames
        .iter()
        .filter(|frame| context.is_reached(frame.entry));
    let reached: BTreeSet<_> = frames
        .map(|frame| frame.node)
        .chain(program.catch())
        .collect();
    for node in program
        .nodes()
        .filter(|node| program.ops(*node).is_some() && !reached.contains(node))
    {
        let way = if program.is_flow(node) {
            "`do` it, `go` to it"
        } else {
            "move to it"
        };
        let message = format!(
            "no path leads to `{}`; {way}, or remove it",
            context.name(node)
        );
        context
            .report(Candidate::new(Code::UnreachableNode, message).at(Position { node, index: 0 }));
    }
}

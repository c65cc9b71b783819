//! Faults that one instruction causes, nodes that no path reaches, and what stops the walk.

use std::collections::BTreeSet;

use vise_engine::{FaultKind, Position};
use vise_state::SymbolId;
use vise_vm::FaultKind as CodeFault;

use super::{Audit, Suspect};
use crate::check::Code;
use crate::check::walk::{Event, MAX_PENDING, Need, Sight, Sighting};

/// How many unexplored nodes a message names.
const NAMED_NODES: usize = 5;

/// How often one move must have run in a turn for growing code to count as a loop.
const LOOP_ROUNDS: usize = 3;

pub(super) fn find(audit: &mut Audit<'_>) {
    let program = audit.model.program;
    if program.ops(program.root()).is_none() {
        let name = audit.name(program.root());
        let mut suspect = Suspect::new(
            Code::MissingNode,
            CodeFault::MissingNode(name.to_owned()).to_string(),
        );
        suspect.finding.file = Some(format!("{name}.vis"));
        return audit.report(suspect);
    }
    let mut has_growth = false;
    for seen in audit.sightings() {
        let fault = |code, kind: CodeFault| Suspect::new(code, kind.to_string()).seen(seen);
        match seen.sight {
            Sight::MissingNode(node) => {
                audit.report(fault(
                    Code::MissingNode,
                    CodeFault::MissingNode(audit.name(node).to_owned()),
                ));
            }
            Sight::NotLoaded(symbol) => {
                let kind = CodeFault::NotLoaded(program.symbol_name(symbol).to_owned());
                audit.report(fault(Code::NotLoaded, kind).needing([Need::Absent(symbol)]));
            }
            Sight::UpFromTop => audit.report(fault(Code::UpFromTop, CodeFault::UpFromTop)),
            Sight::Call {
                symbol,
                is_load: true,
                ..
            } => missing_handler(audit, seen, symbol),
            // Once code piles up, every move overflows the queue; the first tells the cause.
            Sight::TooMuchPending if !has_growth => {
                has_growth = true;
                growing_code(audit, seen);
            }
            _ => {}
        }
    }
    spent_budget(audit);
    if audit.is_exhaustive() {
        unreachable_nodes(audit);
    }
}

fn missing_handler(audit: &mut Audit<'_>, seen: &Sighting, symbol: SymbolId) {
    let missing_in = &audit.model.symbol(symbol).missing_in;
    if let Some(language) = missing_in.first() {
        let message = FaultKind::MissingHandler(audit.model.program.symbol_name(symbol).to_owned())
            .to_string();
        let language = language.filter(|_| missing_in.len() < audit.model.languages.len());
        audit.report(
            Suspect::new(Code::MissingHandler, message)
                .seen(seen)
                .language(language)
                .needing([Need::Absent(symbol)]),
        );
    }
}

fn growing_code(audit: &mut Audit<'_>, seen: &Sighting) {
    let message = format!(
        "the code of more than {MAX_PENDING} nodes is pending here, and nothing past that is proved; \
         a move appends its node's code to what is left, so put nothing after a `MOVE`, and only `INCMP` after an `INCMP`"
    );
    audit.report(Suspect::new(Code::Unproved, message).seen(seen).unstable());

    let events = [audit.paths.events(seen.state), seen.events.clone()].concat();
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
        audit.report(
            Suspect::new(Code::EndlessLoop, message.into())
                .seen(seen)
                .unstable(),
        );
    }
}

fn spent_budget(audit: &mut Audit<'_>) {
    let walk = audit.walk;
    let Some(first) = walk.queue.last() else {
        return;
    };
    let nodes: BTreeSet<&str> = walk
        .queue
        .iter()
        .map(|state| audit.name(walk.node(*state)))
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
    audit.report(Suspect::new(Code::Unproved, message).at(start));
}

fn unreachable_nodes(audit: &mut Audit<'_>) {
    let program = audit.model.program;
    let frames = audit
        .walk
        .frames
        .iter()
        .filter(|frame| audit.is_reached(frame.entry));
    let reached: BTreeSet<_> = frames
        .map(|frame| frame.node)
        .chain(program.catch())
        .collect();
    for node in program
        .nodes()
        .filter(|node| program.ops(*node).is_some() && !reached.contains(node))
    {
        let message = format!(
            "no path leads to `{}`; move to it, or remove it",
            audit.name(node)
        );
        audit.report(Suspect::new(Code::UnreachableNode, message).at(Position { node, index: 0 }));
    }
}

//! `LOAD`s that are there for what their handler does, and that do not run it.

use foldhash::HashSet;
use vise_engine::Position;
use vise_state::SymbolId;
use vise_vm::{Op, Program};

use super::candidate::Candidate;
use super::context::Context;
use crate::check::code::Code;
use crate::check::model::Source;
use crate::check::walk::{Need, Observed};

pub(super) fn find(context: &mut Context<'_>) {
    let (model, program) = (context.model, context.model.program);
    let ops = program
        .nodes()
        .flat_map(|node| program.ops(node).unwrap_or_default());
    let exposed: HashSet<SymbolId> = ops
        .filter_map(|op| match op {
            Op::Map(symbol) | Op::Reload(symbol) => Some(*symbol),
            _ => None,
        })
        .collect();
    for seen in context.observations() {
        let (Some(at), Observed::SkippedLoad { symbol, earlier }) = (seen.position, seen.what)
        else {
            continue;
        };
        let known = model.symbol(symbol);
        let mut later = program
            .ops(at.node)
            .unwrap_or_default()
            .iter()
            .skip(at.index as usize);
        if known.source != Source::Handler || later.any(|op| *op == Op::Reload(symbol)) {
            continue;
        }
        let loses_answer = follows_screen(program, at) && follows_screen(program, earlier);
        let loses_effect = at != earlier && (known.is_effect || !exposed.contains(&symbol));
        if !loses_answer && !loses_effect {
            continue;
        }
        let name = program.symbol_name(symbol);
        let origin = match model.application.location(earlier) {
            Some(location) if at != earlier => format!("from {location}"),
            _ => "from the last time that this line ran".into(),
        };
        let message = format!(
            "`{name}` still has its value {origin}, so this `LOAD` does not run the handler; write `RELOAD {name}`, or use another symbol"
        );
        context.report(
            Candidate::new(Code::SkippedLoad, message)
                .seen(seen)
                .needing([Need::LoadedAt(symbol, earlier)]),
        );
    }
}

/// Whether an instruction comes after a `HALT` of its node, so that its handler gets the answer to that screen.
fn follows_screen(program: &Program, at: Position) -> bool {
    let ops = program.ops(at.node).unwrap_or_default();
    ops.iter().take(at.index as usize).any(|op| *op == Op::Halt)
}

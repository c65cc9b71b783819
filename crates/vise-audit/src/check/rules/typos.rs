//! Whether a subscriber who mistypes can go on.

use std::collections::BTreeMap;

use vise_engine::Position;

use super::candidate::Candidate;
use super::context::Context;
use crate::check::code::Code;
use crate::check::walk::{Event, Observed, Phase};

pub(super) fn find(context: &mut Context<'_>) {
    for seen in context.observations() {
        if seen.what == Observed::InvalidEnd && !seen.events.contains(&Event::Paging) {
            let message = "input that no `INCMP` takes ends the call here, because the turn has moved and the last screen \
                           cannot come back; add an `INCMP` for `*`, or a `_catch` node";
            context.report(Candidate::new(Code::TypoEndsCall, message.into()).seen(seen));
        }
    }
    let (walk, mut ends) = (context.walk, BTreeMap::new());
    for edge in &walk.edges {
        let Phase::Entering(catch) = walk.states[edge.to].control.phase else {
            continue;
        };
        if !edge.events.contains(&Event::Invalid) || !context.is_reached(edge.from) {
            continue;
        }
        let Some(entry) = walk.edges_from(edge.to).next().map(|push| push.to) else {
            continue;
        };
        if *ends
            .entry(entry)
            .or_insert_with(|| always_ends(context, entry))
        {
            let message = "`_catch` ends the dialog, so every typo ends the call; give it a way back, such as `UP 0 Back`, \
                           or remove the node, so that the screen is shown again";
            let candidate = Candidate::new(Code::TypoEndsCall, message.into());
            context.report(
                candidate
                    .at(Position {
                        node: catch,
                        index: 0,
                    })
                    .via(edge.from, &edge.events),
            );
        }
    }
}

/// Whether the turn goes on from this state to a last screen, and to no other.
fn always_ends(context: &Context<'_>, entry: usize) -> bool {
    let stays =
        |event: &Event| !matches!(event, Event::Pop | Event::Restart | Event::Failure { .. });
    let mut ends = false;
    for edge in context
        .ahead(entry, stays)
        .into_iter()
        .flat_map(|state| context.walk.edges_from(state))
    {
        let is_screen = context.is_screen(edge.to);
        let waits = is_screen
            && context.walk.states[edge.to]
                .control
                .pending
                .first()
                .is_some();
        if waits
            || edge
                .events
                .iter()
                .any(|event| matches!(event, Event::Pop | Event::Restart))
        {
            return false;
        }
        ends |= is_screen;
    }
    ends
}

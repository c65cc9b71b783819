//! The limit on the instructions of one turn. Cycles count for nothing here, as they have findings of their own.

use vise_state::Dialog;
use vise_vm::MAX_STEPS;

use super::candidate::Candidate;
use super::components::components;
use super::context::Context;
use crate::check::code::Code;
use crate::check::walk::{Edge, Link, Phase};

/// A step between two vertices, and the instructions that it runs.
type Step = (usize, usize, u32);

pub(super) fn find(context: &mut Context<'_>) {
    let walk = context.walk;
    let reached: Vec<_> = walk
        .edges
        .iter()
        .filter(|edge| context.is_reached(edge.from))
        .collect();
    let in_turn: Vec<_> = reached
        .iter()
        .copied()
        .filter(|edge| !context.is_screen(edge.to))
        .collect();
    let before = most_before(context, &in_turn);
    let runs = reached
        .iter()
        .map(|edge| (edge.from, &edge.events, edge.steps));
    let observations = walk
        .observations
        .iter()
        .filter(|seen| context.is_reached(seen.state));
    let mut runs = runs.chain(observations.map(|seen| (seen.state, &seen.events, seen.steps)));
    if let Some((state, events, _)) =
        runs.find(|(state, _, steps)| before[*state].saturating_add(*steps) > MAX_STEPS)
    {
        let remedy = if context.model.program.is_flow(walk.node(state)) {
            "a screen"
        } else {
            "a `HALT`"
        };
        let message = format!(
            "a turn may run more than {MAX_STEPS} instructions by here; add {remedy} on the way"
        );
        let at = walk.states[state].control.pending.first();
        context.report(
            Candidate::new(Code::TooLong, message)
                .at(at)
                .via(state, events)
                .unstable(),
        );
    }
}

/// By state, the most instructions that a turn can have run when it gets there.
///
/// A flow that one turn runs twice with `do` would look like a cycle. So each state has two vertices:
/// one for a frame that was on the stack when the turn began, and one for a frame that a `do` has pushed
/// since. From the second kind no step returns, and a whole `do` is one step.
fn most_before(context: &Context<'_>, edges: &[&Edge]) -> Vec<u32> {
    let (walk, count) = (context.walk, context.walk.states.len());
    let mut steps = Vec::new();
    for edge in edges {
        let own = [0, count].map(|layer| (edge.from + layer, edge.to + layer, edge.steps));
        match edge.link {
            Link::Enter if walk.is_nested(edge.to) => {
                steps.extend([(edge.from, edge.to + count, edge.steps), own[1]])
            }
            Link::Step if walk.is_nested(edge.from) => steps.extend(own),
            Link::Enter => steps.extend([own[0], (edge.from + count, edge.to, edge.steps)]),
            _ => steps.push(own[0]),
        }
    }
    for (from, to, length) in whole_flows(context, edges) {
        steps.extend([0, count].map(|layer| (from + layer, to + layer, length)));
    }
    let most = longest(&steps, vec![Some(0); 2 * count]);
    (0..count)
        .map(|state| most[state].max(most[state + count]).unwrap_or(0))
        .collect()
}

/// A step over each `do` whose flow can end without a screen.
fn whole_flows(context: &Context<'_>, edges: &[&Edge]) -> Vec<Step> {
    let walk = context.walk;
    let within = edges
        .iter()
        .filter(|edge| edge.link == Link::Step && walk.is_nested(edge.from));
    let within: Vec<Step> = within
        .map(|edge| (edge.from, edge.to, edge.steps))
        .collect();
    let mut entries = vec![None; walk.states.len()];
    walk.frames
        .iter()
        .for_each(|frame| entries[frame.entry] = Some(0));
    let mut whole = Vec::new();
    // Each round finds the flows that are nested one level deeper.
    for _ in 0..Dialog::MAX_FRAMES {
        let from_entry = longest(&[&within[..], &whole].concat(), entries.clone());
        let found = edges.iter().filter_map(|edge| {
            match (edge.link, walk.states[edge.from].control.phase) {
                (Link::Return(parent), Phase::Returning) => {
                    Some((parent, edge.to, from_entry[edge.from]?))
                }
                _ => None,
            }
        });
        let found: Vec<Step> = found.collect();
        if found == whole {
            break;
        }
        whole = found;
    }
    whole
}

/// The longest way to each vertex from those that have a length to start with.
fn longest(steps: &[Step], starts: Vec<Option<u32>>) -> Vec<Option<u32>> {
    let pairs: Vec<_> = steps.iter().map(|&(from, to, _)| (from, to)).collect();
    let component = components(starts.len(), &pairs);
    let mut most = vec![None; starts.len()];
    for (vertex, start) in starts.into_iter().enumerate() {
        most[component[vertex]] = start.max(most[component[vertex]]);
    }
    let mut steps: Vec<_> = steps
        .iter()
        .map(|&(from, to, length)| (component[from], component[to], length))
        .collect();
    steps.sort_unstable();
    for (from, to, length) in steps.into_iter().filter(|(from, to, _)| from != to) {
        most[to] = most[to].max(most[from].map(|before: u32| before.saturating_add(length)));
    }
    component.iter().map(|number| most[*number]).collect()
}

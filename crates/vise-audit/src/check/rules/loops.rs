//! Cycles without a `HALT`.
//!
//! A turn that never ends comes to repeat some set of edges for ever. That set is strongly connected,
//! holds the push of each of its pops, and finds a flag both ways only if it can change it both ways.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use foldhash::{HashMap, HashSet};
use vise_engine::Position;
use vise_state::SymbolId;

use super::candidate::Candidate;
use super::components::components;
use super::context::Context;
use crate::check::code::Code;
use crate::check::walk::{Edge, Event, Link, Phase, Walk, cost_of};

/// The most edges that are looked at to tell cycles apart. What is left then counts as a cycle.
const MAX_EFFORT: usize = 2_000_000;

type Edges<'a> = Vec<&'a Edge>;

/// Gives the moves that are part of a loop.
pub(super) fn find(context: &mut Context<'_>) -> HashSet<Position> {
    let walk = context.walk;
    let edges = walk
        .edges
        .iter()
        .filter(|edge| context.is_reached(edge.from) && !context.is_screen(edge.from));
    let mut effort = MAX_EFFORT;
    let mut loops = Vec::new();
    for cycle in cycles(walk, edges.collect(), false, &mut effort) {
        let endless = cycles(walk, cycle.clone(), true, &mut effort);
        if endless.is_empty() {
            loops.push((Code::PossibleLoop, cycle));
        }
        loops.extend(endless.into_iter().map(|cycle| (Code::EndlessLoop, cycle)));
    }
    let mut candidates: Vec<_> = loops
        .iter()
        .filter_map(|(code, cycle)| describe(context, *code, cycle))
        .collect();
    candidates.sort_by_key(|(cost, candidate)| (candidate.finding.code, *cost));
    // One loop in the code is met once for each way of entering its frames.
    let mut looping = HashSet::default();
    let mut reported = Vec::<Vec<Position>>::new();
    for (_, candidate) in candidates {
        looping.extend(&candidate.moves);
        if !reported.contains(&candidate.moves) {
            reported.push(candidate.moves.clone());
            context.report(candidate);
        }
    }
    looping
}

/// The sets of edges that can repeat; with `must`, only those that no handler can lead out of.
fn cycles<'a>(walk: &Walk<'_>, edges: Edges<'a>, must: bool, effort: &mut usize) -> Vec<Edges<'a>> {
    let (mut found, mut work) = (Vec::new(), connected(&edges));
    while let Some(edges) = work.pop() {
        *effort = effort.saturating_sub(edges.len());
        let parts = if *effort > 0 {
            Cycle::new(walk, &edges).narrowed(must)
        } else {
            None
        };
        match parts {
            Some(parts) => work.extend(parts.iter().flat_map(|part| connected(part))),
            None => found.push(edges),
        }
    }
    found
}

fn connected<'a>(edges: &[&'a Edge]) -> Vec<Edges<'a>> {
    let mut numbers = HashMap::default();
    let mut number = |state| {
        let next = numbers.len();
        *numbers.entry(state).or_insert(next)
    };
    let pairs: Vec<_> = edges
        .iter()
        .map(|edge| (number(edge.from), number(edge.to)))
        .collect();
    let component = components(numbers.len(), &pairs);
    let mut groups = BTreeMap::<usize, Edges<'a>>::new();
    for (edge, (from, _)) in edges
        .iter()
        .zip(pairs)
        .filter(|(_, (from, to))| component[*from] == component[*to])
    {
        groups.entry(component[from]).or_default().push(edge);
    }
    groups.into_values().collect()
}

/// Strongly connected edges.
struct Cycle<'a, 'w> {
    walk: &'w Walk<'w>,
    edges: &'w [&'a Edge],
    /// The symbols that can be invoked in every round.
    invoked: BTreeSet<SymbolId>,
    /// The values that the statements of flows can give to slots in every round.
    written: HashSet<(usize, bool)>,
    restarts: bool,
}

impl<'a, 'w> Cycle<'a, 'w> {
    fn new(walk: &'w Walk<'w>, edges: &'w [&'a Edge]) -> Self {
        let restarts = edges
            .iter()
            .any(|edge| edge.events.contains(&Event::Restart));
        let states = edges.iter().map(|edge| &walk.states[edge.from]);
        let exits = states.filter(|state| state.control.phase.is_exit());
        let popped: HashSet<usize> = exits.map(|state| state.frame).collect();
        let events = || edges.iter().flat_map(|edge| &edge.events);
        let frees_all = restarts || events().any(|event| *event == Event::Go);
        let (flows, mut written) = (&walk.model.flows, HashSet::default());
        for event in events() {
            match *event {
                Event::Effect(id) => {
                    for &(slot, values) in flows
                        .effect(id)
                        .into_iter()
                        .flat_map(|effect| &effect.slots)
                    {
                        written.extend(
                            [false, true]
                                .into_iter()
                                .filter(|value| values[usize::from(*value)])
                                .map(|value| (slot, value)),
                        );
                    }
                }
                Event::Again => written.extend(
                    flows
                        .restored
                        .clone()
                        .flat_map(|slot| [(slot, false), (slot, true)]),
                ),
                _ => {}
            }
        }
        let mut invoked = BTreeSet::new();
        for edge in edges {
            // A `LOAD` runs its handler again only once its value has been freed.
            let is_freed = frees_all || popped.contains(&walk.states[edge.from].frame);
            invoked.extend(edge.events.iter().filter_map(|event| match *event {
                Event::Load(_, symbol) if is_freed => Some(symbol),
                Event::Reload(_, symbol) | Event::Refusal(symbol) => Some(symbol),
                _ => None,
            }));
        }
        Self {
            walk,
            edges,
            invoked,
            written,
            restarts,
        }
    }

    /// Smaller sets, one of which holds each cycle of these edges; `None` if they can all repeat.
    fn narrowed(&self, must: bool) -> Option<Vec<Edges<'a>>> {
        let states: HashSet<usize> = self.edges.iter().map(|edge| edge.from).collect();
        let outcomes: HashSet<_> = self
            .edges
            .iter()
            .filter_map(|edge| Some((edge.from, test_of(edge)?)))
            .collect();
        let can_leave = |edge: &Edge| {
            let other_way = |(slot, value): (usize, bool)| {
                self.can_make(slot, !value) && !outcomes.contains(&(edge.from, (slot, !value)))
            };
            let may_succeed = |event: &Event| {
                matches!(
                    event,
                    Event::Failure {
                        is_certain: false,
                        ..
                    } | Event::Refusal(_)
                )
            };
            test_of(edge).is_some_and(other_way) || edge.events.iter().any(may_succeed)
        };
        let kept = self.without(|edge| {
            matches!(edge.link, Link::Return(parent) if !states.contains(&parent))
                || must && can_leave(edge)
        });
        if kept.len() < self.edges.len() {
            return Some(vec![kept]);
        }
        let tests: BTreeSet<_> = outcomes.into_iter().map(|(_, test)| test).collect();
        for &(slot, _) in tests.iter().filter(|(_, value)| *value) {
            let without = |value| self.without(|edge| test_of(edge) == Some((slot, value)));
            if self.restarts && !self.can_make(slot, true) {
                return Some(vec![
                    without(true),
                    self.without(|edge| edge.events.contains(&Event::Restart)),
                ]);
            } else if tests.contains(&(slot, false))
                && !(self.can_make(slot, true) && self.can_make(slot, false))
            {
                return Some(vec![without(true), without(false)]);
            }
        }
        None
    }

    fn can_make(&self, slot: usize, value: bool) -> bool {
        self.restarts && !value
            || self.written.contains(&(slot, value))
            || self
                .invoked
                .iter()
                .any(|symbol| self.walk.model.may_write(*symbol, slot, value))
    }

    fn without(&self, drops: impl Fn(&Edge) -> bool) -> Edges<'a> {
        self.edges
            .iter()
            .copied()
            .filter(|edge| !drops(edge))
            .collect()
    }
}

fn test_of(edge: &Edge) -> Option<(usize, bool)> {
    edge.events.iter().find_map(|event| match *event {
        Event::Test(slot, value) => Some((slot, value)),
        _ => None,
    })
}

fn move_of(event: &Event) -> Option<Position> {
    match event {
        Event::Move(at) => Some(*at),
        _ => None,
    }
}

/// Places the finding at the move that leads back: the last of a round that does not go down, else the last.
fn describe(context: &Context<'_>, code: Code, cycle: &[&Edge]) -> Option<(u64, Candidate)> {
    let start = cycle
        .iter()
        .map(|edge| edge.from)
        .min_by_key(|state| (context.paths.cost(*state), *state))?;
    let round = from_outermost_frame(cheapest_round(cycle, start));
    let start = round.first()?.from;
    let events: Vec<Event> = round
        .iter()
        .flat_map(|edge| edge.events.iter().copied())
        .collect();
    let mut nodes: Vec<_> = round
        .iter()
        .map(|edge| context.name(context.walk.node(edge.from)))
        .collect();
    nodes.push(context.name(context.walk.node(start)));
    nodes.dedup();
    let way = match nodes.as_slice() {
        [only] => format!("`{only}` runs again"),
        _ => format!("`{}` repeats", nodes.join("` -> `")),
    };
    let is_flow = round
        .iter()
        .all(|edge| context.model.program.is_flow(context.walk.node(edge.from)));
    let message = match (code, is_flow) {
        (Code::EndlessLoop, true) => format!(
            "{way} without a screen, and nothing can end that; show a screen on the way, or go elsewhere"
        ),
        (_, true) => format!(
            "{way} without a screen for as long as the same things happen; make sure that they change, or show a screen on the way"
        ),
        (Code::EndlessLoop, false) => format!(
            "{way} without a `HALT`, and nothing can end that; add a `HALT`, or move elsewhere"
        ),
        (_, false) => format!(
            "{way} without a `HALT` until a handler ends that; make sure that it does, or add a `HALT`"
        ),
    };
    // A flow can change what it tests, so only a second round shows that the loop is real.
    let events = events.repeat(1 + usize::from(is_flow));
    let descends = |edge: &Edge| {
        matches!(
            context.walk.states[edge.to].control.phase,
            Phase::Entering(_)
        ) && edge.link == Link::Step
    };
    let moves = round
        .iter()
        .filter_map(|edge| Some((!descends(edge), edge.events.iter().find_map(move_of)?)));
    let at = moves
        .max_by_key(|(leads_back, _)| *leads_back)
        .map(|(_, at)| at);
    let mut candidate = Candidate::new(code, message).at(at).via(start, &events);
    let moves: BTreeSet<_> = cycle
        .iter()
        .flat_map(|edge| &edge.events)
        .filter_map(move_of)
        .collect();
    candidate.moves = moves.into_iter().collect();
    Some((context.cost(start, &events), candidate))
}

/// A round that began in a frame which it pops would return to whoever came first, not to the loop.
fn from_outermost_frame(mut round: Edges<'_>) -> Edges<'_> {
    let depths = round.iter().scan(0_isize, |depth, edge| {
        let before = *depth;
        *depth += isize::from(edge.events.contains(&Event::Push))
            - isize::from(edge.events.contains(&Event::Pop));
        Some(before)
    });
    let outermost = depths.zip(0..).min().map_or(0, |(_, index)| index);
    round.rotate_left(outermost);
    round
}

/// The way round that asks the least of handlers.
fn cheapest_round<'a>(cycle: &[&'a Edge], start: usize) -> Edges<'a> {
    let mut leaving = HashMap::<usize, Vec<usize>>::default();
    for (index, edge) in cycle.iter().enumerate() {
        leaving.entry(edge.from).or_default().push(index);
    }
    let (mut came_by, mut heap) = (HashMap::<usize, &Edge>::default(), BinaryHeap::new());
    let mut reached = Some((start, 0));
    while let Some((state, cost)) = reached {
        let onward = leaving.remove(&state).unwrap_or_default().into_iter();
        heap.extend(
            onward
                .map(|index| Reverse((cost_of(&cycle[index].events).saturating_add(cost), index))),
        );
        reached = heap.pop().map(|Reverse((cost, index))| {
            came_by.entry(cycle[index].to).or_insert(cycle[index]);
            (cycle[index].to, cost)
        });
    }
    let (mut round, mut state) = (Vec::new(), start);
    while let Some(edge) = came_by.remove(&state) {
        round.push(edge);
        state = edge.from;
    }
    round.reverse();
    round
}

//! The cheapest way to each state, with every return matched to its call.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Event, Link, Walk};

/// What a path asks for, packed so that it compares in this order: luck, inputs, set flags.
pub(in crate::check) type Cost = u64;

const UNREACHED: Cost = Cost::MAX;
/// A failing handler or a certain page, which typing alone does not bring about.
const LUCK: Cost = 1 << 44;
const INPUT: Cost = 1 << 22;

/// The most events in a path. Nested frames can make the cheapest one exponentially long.
const MAX_EVENTS: usize = 1_000_000;

pub(in crate::check) fn cost_of(events: &[Event]) -> Cost {
    let cost = |event: &Event| match event {
        Event::Failure {
            is_certain: false, ..
        }
        | Event::Paging => LUCK,
        Event::Input => INPUT,
        Event::Test(_, true) => 1,
        _ => 0,
    };
    events.iter().map(cost).fold(0, Cost::saturating_add)
}

/// Each entry is a cost, and the last edge of the path that has it.
pub(in crate::check) struct Paths<'a> {
    walk: &'a Walk<'a>,
    /// By state, from the entry of its frame.
    within: Vec<(Cost, Option<usize>)>,
    /// By frame, from dialling.
    entries: Vec<(Cost, Option<usize>)>,
}

impl<'a> Paths<'a> {
    pub(in crate::check) fn new(walk: &'a Walk<'a>) -> Self {
        let mut paths = Self {
            walk,
            within: Vec::new(),
            entries: Vec::new(),
        };
        let mut uses = vec![Vec::new(); walk.states.len()];
        let mut enters = vec![Vec::new(); walk.frames.len()];
        for (id, edge) in walk.edges.iter().enumerate() {
            match edge.link {
                Link::Enter => enters[walk.states[edge.from].frame].push(id),
                Link::Step => uses[edge.from].push(id),
                Link::Return(caller) => [edge.from, caller]
                    .into_iter()
                    .for_each(|state| uses[state].push(id)),
            }
        }
        paths.within = cheapest(
            &uses,
            walk.frames.iter().map(|frame| frame.entry),
            |id, best| {
                let edge = &walk.edges[id];
                let more = match edge.link {
                    Link::Return(caller) => best[caller].0,
                    _ => cost_of(&edge.events),
                };
                (edge.to, best[edge.from].0.saturating_add(more))
            },
        );
        paths.entries = cheapest(&enters, [0], |id, best| {
            let edge = &walk.edges[id];
            let before = best[walk.states[edge.from].frame]
                .0
                .saturating_add(paths.within[edge.from].0);
            (
                walk.states[edge.to].frame,
                before.saturating_add(cost_of(&edge.events)),
            )
        });
        paths
    }

    /// The cost from dialling; `None` for a state that later facts have left behind.
    pub(in crate::check) fn cost(&self, state: usize) -> Option<Cost> {
        let cost = self.entries[self.walk.states[state].frame]
            .0
            .saturating_add(self.within[state].0);
        (cost != UNREACHED).then_some(cost)
    }

    /// What happens from dialling to a state.
    pub(in crate::check) fn events(&self, mut state: usize) -> Vec<Event> {
        let mut events = Vec::new();
        // The path is read backwards, so a return comes before its call.
        let mut callers = Vec::new();
        while events.len() < MAX_EVENTS {
            let step = self.within[state].1;
            if step.is_none()
                && let Some(caller) = callers.pop()
            {
                events.push(Event::Push);
                state = caller;
                continue;
            }
            let Some(edge) = step.or(self.entries[self.walk.states[state].frame].1) else {
                break;
            };
            let edge = &self.walk.edges[edge];
            events.extend(edge.events.iter().rev());
            if let Link::Return(caller) = edge.link {
                callers.push(caller);
            }
            state = edge.from;
        }
        events.reverse();
        events
    }
}

/// Dijkstra's search, in which `follow` gives an edge's target and the cost of getting there by it.
fn cheapest(
    edges: &[Vec<usize>],
    sources: impl IntoIterator<Item = usize>,
    follow: impl Fn(usize, &[(Cost, Option<usize>)]) -> (usize, Cost),
) -> Vec<(Cost, Option<usize>)> {
    let mut best = vec![(UNREACHED, None); edges.len()];
    let mut heap = BinaryHeap::new();
    for source in sources {
        best[source].0 = 0;
        heap.push(Reverse((0, source)));
    }
    while let Some(Reverse((cost, vertex))) = heap.pop() {
        if cost > best[vertex].0 {
            continue;
        }
        for &edge in &edges[vertex] {
            let (to, cost) = follow(edge, &best);
            if cost < best[to].0 {
                best[to] = (cost, Some(edge));
                heap.push(Reverse((cost, to)));
            }
        }
    }
    best
}

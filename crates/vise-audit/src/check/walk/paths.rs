//! The cheapest way to each state, with every pop matched to its push.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::facts::Variable;
use super::search::{Link, Walk};
use super::state::Event;

/// What a path asks for, packed so that it compares in this order: what typing cannot cause, inputs, set flags.
pub(in crate::check) type Cost = u64;

const UNREACHED: Cost = Cost::MAX;
/// What the listed inputs alone do not bring about, such as a failing handler or a certain page.
const UNTYPED: Cost = 1 << 44;
const INPUT: Cost = 1 << 22;

/// The most events in a path. Nested frames can make the cheapest one exponentially long.
const MAX_EVENTS: usize = 1_000_000;

pub(in crate::check) fn cost_of(events: &[Event]) -> Cost {
    let cost = |event: &Event| match event {
        Event::Failure {
            is_certain: false, ..
        }
        | Event::Paging
        | Event::Refusal(_)
        | Event::Back => UNTYPED,
        Event::Input => INPUT,
        Event::Test(_, true) => 1,
        _ => 0,
    };
    events.iter().map(cost).fold(0, Cost::saturating_add)
}

/// A cost, and the last edge of the path that has it.
type Best = (Cost, Option<usize>);

#[derive(Clone)]
pub(in crate::check) struct Paths<'a> {
    walk: &'a Walk<'a>,
    /// By state, the edges within its frame that depend on it.
    uses: Rc<[Vec<usize>]>,
    /// By frame, the edges that enter another.
    enters: Rc<[Vec<usize>]>,
    /// By state, from the entry of its frame, in a frame that is popped before the path ends.
    popped: Vec<Best>,
    /// The same in a frame that stays on the stack.
    within: Vec<Best>,
    /// By frame, from dialling.
    entries: Vec<Best>,
}

impl<'a> Paths<'a> {
    pub(in crate::check) fn new(walk: &'a Walk<'a>) -> Self {
        let mut uses = vec![Vec::new(); walk.states.len()];
        let mut enters = vec![Vec::new(); walk.frames.len()];
        for (id, edge) in walk.edges.iter().enumerate() {
            match edge.link {
                Link::Enter => enters[walk.states[edge.from].frame].push(id),
                Link::Step => uses[edge.from].push(id),
                Link::Return(parent) => [edge.from, parent]
                    .into_iter()
                    .for_each(|state| uses[state].push(id)),
            }
        }
        let mut paths = Self {
            walk,
            uses: uses.into(),
            enters: enters.into(),
            popped: Vec::new(),
            within: Vec::new(),
            entries: Vec::new(),
        };
        paths.search(&[]);
        paths.popped = paths.within.clone();
        paths
    }

    /// The paths on which no frame that stays on the stack loads one of these symbols, or finds one of these flags set.
    pub(in crate::check) fn avoiding(&self, variables: &[Variable]) -> Self {
        let mut paths = self.clone();
        paths.search(variables);
        paths
    }

    fn search(&mut self, avoided: &[Variable]) {
        let walk = self.walk;
        let is_avoided = |event: &Event| match *event {
            Event::Load(_, symbol) => avoided.contains(&Variable::Symbol(symbol)),
            Event::Test(slot, true) => avoided.contains(&Variable::Slot(slot)),
            _ => false,
        };
        self.within = cheapest(
            &self.uses,
            walk.frames.iter().map(|frame| frame.entry),
            |id, best| {
                let edge = &walk.edges[id];
                let [before, more] = match edge.link {
                    Link::Return(parent) => [
                        best[parent].0,
                        self.popped.get(edge.from).unwrap_or(&best[edge.from]).0,
                    ],
                    _ if edge.events.iter().any(is_avoided) => [UNREACHED; 2],
                    _ => [best[edge.from].0, cost_of(&edge.events)],
                };
                (edge.to, before.saturating_add(more))
            },
        );
        self.entries = cheapest(&self.enters, 0..walk.model.roots.len(), |id, best| {
            let edge = &walk.edges[id];
            let before = best[walk.states[edge.from].frame]
                .0
                .saturating_add(self.within[edge.from].0);
            (
                walk.states[edge.to].frame,
                before.saturating_add(cost_of(&edge.events)),
            )
        });
    }

    pub(in crate::check) fn state_count(&self) -> usize {
        self.within.len()
    }

    /// The cost from dialling; `None` if no path leads there, as to a state that later facts left behind.
    pub(in crate::check) fn cost(&self, state: usize) -> Option<Cost> {
        let cost = self.entries[self.walk.states[state].frame]
            .0
            .saturating_add(self.within[state].0);
        (cost != UNREACHED).then_some(cost)
    }

    /// What happens from dialling to a state.
    pub(in crate::check) fn events(&self, mut state: usize) -> Vec<Event> {
        let mut events = Vec::new();
        // The path is read backwards, so a pop comes before its push.
        let mut parents = Vec::new();
        while events.len() < MAX_EVENTS {
            let step = if parents.is_empty() {
                self.within[state].1
            } else {
                self.popped[state].1
            };
            if step.is_none()
                && let Some(parent) = parents.pop()
            {
                events.push(Event::Push);
                state = parent;
                continue;
            }
            let Some(edge) = step.or(self.entries[self.walk.states[state].frame].1) else {
                events.push(Event::Dial(self.walk.states[state].frame));
                break;
            };
            let edge = &self.walk.edges[edge];
            events.extend(edge.events.iter().rev());
            if let Link::Return(parent) = edge.link {
                parents.push(parent);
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
    follow: impl Fn(usize, &[Best]) -> (usize, Cost),
) -> Vec<Best> {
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

//! The limit on frames.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashSet;
use vise_engine::Position;
use vise_state::{Dialog, NodeId};

use super::candidate::Candidate;
use super::components::components;
use super::context::Context;
use crate::check::code::Code;
use crate::check::walk::{Cost, Edge, Event, Phase};

/// A move down from one node to another.
struct Descent<'a> {
    from: usize,
    to: usize,
    /// `None` for the VM's own move to `_catch`.
    at: Option<Position>,
    edge: &'a Edge,
}

/// `looping` holds the moves that are reported as loops already.
pub(super) fn find(context: &mut Context<'_>, looping: &HashSet<Position>) {
    let descents = descents(context);
    let pairs: Vec<_> = descents
        .iter()
        .map(|descent| (descent.from, descent.to))
        .collect();
    let component = components(context.model.program.nodes().len(), &pairs);
    stack_growth(context, &descents, &component, looping);
    too_deep(context, &descents, &component);
}

/// Each with its cheapest edge, the cheapest first.
fn descents<'a>(context: &Context<'a>) -> Vec<Descent<'a>> {
    let walk = context.walk;
    let mut all = Vec::<(Cost, Descent<'a>)>::new();
    for edge in walk
        .edges
        .iter()
        .filter(|edge| context.is_reached(edge.from))
    {
        // `go` empties the stack first.
        if let Phase::Entering(to) = walk.states[edge.to].control.phase
            && !edge.events.contains(&Event::Go)
        {
            let at = if let Some(Event::Move(at)) = edge.events.last() {
                Some(*at)
            } else {
                None
            };
            let descent = Descent {
                from: walk.node(edge.from).0 as usize,
                to: to.0 as usize,
                at,
                edge,
            };
            all.push((context.cost(edge.from, &edge.events), descent));
        }
    }
    all.sort_by_key(|(cost, descent)| (*cost, descent.edge.from));
    let mut seen = HashSet::default();
    all.into_iter()
        .map(|(_, descent)| descent)
        .filter(|descent| seen.insert((descent.from, descent.to, descent.at)))
        .collect()
}

/// Reports the moves that return by name to a node on the way there, or else the last that a cycle meets.
fn stack_growth(
    context: &mut Context<'_>,
    descents: &[Descent<'_>],
    component: &[usize],
    looping: &HashSet<Position>,
) {
    let is_root = |node| {
        context
            .model
            .roots
            .iter()
            .any(|(root, _)| root.0 as usize == node)
    };
    let mut parents = BTreeMap::new();
    for descent in descents {
        if !is_root(descent.to) && (is_root(descent.from) || parents.contains_key(&descent.from)) {
            parents.entry(descent.to).or_insert(descent.from);
        }
    }
    let returns = |descent: &Descent<'_>| {
        std::iter::successors(Some(descent.from), |node| parents.get(node).copied())
            .any(|node| node == descent.to)
    };
    let circular = descents
        .iter()
        .filter(|descent| component[descent.from] == component[descent.to] && descent.at.is_some());
    let (mut reported, others): (Vec<_>, Vec<_>) = circular.partition(|descent| returns(descent));
    let mut covered: BTreeSet<_> = reported
        .iter()
        .map(|descent| component[descent.to])
        .collect();
    reported.extend(
        others
            .into_iter()
            .rev()
            .filter(|descent| covered.insert(component[descent.to])),
    );
    for descent in reported
        .into_iter()
        .filter(|descent| !descent.at.is_some_and(|at| looping.contains(&at)))
    {
        let message = format!(
            "this goes down to `{}`, which leads here again, so a long call reaches the limit of {} frames; go back with `_` or `^`, or stay with `.`",
            context.name(NodeId(descent.to as u32)),
            Dialog::MAX_FRAMES
        );
        context.report(descent.candidate(Code::StackGrowth, message));
    }
}

fn too_deep(context: &mut Context<'_>, descents: &[Descent<'_>], component: &[usize]) {
    let mut onward: Vec<_> = descents
        .iter()
        .filter(|descent| component[descent.from] != component[descent.to])
        .collect();
    onward.sort_by_key(|descent| component[descent.from]);
    // What `go` starts stands on the root's frame.
    let mut depths = vec![1; component.len()];
    for edge in context
        .walk
        .edges
        .iter()
        .filter(|edge| edge.events.contains(&Event::Go))
    {
        if let Phase::Entering(to) = context.walk.states[edge.to].control.phase {
            depths[component[to.0 as usize]] = 2;
        }
    }
    for descent in onward {
        let depth = depths[component[descent.from]] + 1;
        depths[component[descent.to]] = depth.max(depths[component[descent.to]]);
        if depth > Dialog::MAX_FRAMES {
            let message = format!(
                "the longest way here needs {depth} frames, and the limit is {}; go back with `_` or `^` on the way",
                depth - 1
            );
            return context.report(descent.candidate(Code::TooDeep, message));
        }
    }
}

impl Descent<'_> {
    fn candidate(&self, code: Code, message: String) -> Candidate {
        Candidate::new(code, message)
            .at(self.at)
            .via(self.edge.from, &self.edge.events)
            .unstable()
    }
}

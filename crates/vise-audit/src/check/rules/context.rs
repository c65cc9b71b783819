//! The questions that rules ask of a walk.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use foldhash::HashSet;
use vise_engine::{Language, Position, Source};
use vise_state::NodeId;
use vise_vm::flow::{Instruction, Screen};

use super::candidate::{Candidate, Key};
use crate::check::code::Code;
use crate::check::model::Model;
use crate::check::walk::{Cost, Event, Observation, Paths, Phase, Walk, cost_of};

/// What every rule reads, and the candidates that the rules have reported so far.
pub(super) struct Context<'a> {
    pub(super) model: &'a Model<'a>,
    pub(super) walk: &'a Walk<'a>,
    pub(super) paths: Paths<'a>,
    observations: OnceCell<Vec<&'a Observation>>,
    candidates: BTreeMap<Key, (Cost, Candidate)>,
}

impl<'a> Context<'a> {
    pub(super) fn new(walk: &'a Walk<'a>) -> Self {
        Self {
            model: walk.model,
            walk,
            paths: Paths::new(walk),
            observations: OnceCell::new(),
            candidates: BTreeMap::new(),
        }
    }

    /// Each candidate once, with the inputs of its cheapest path.
    pub(super) fn into_candidates(self) -> Vec<Candidate> {
        let candidates = self.candidates.into_values();
        candidates
            .map(|(_, candidate)| candidate.with_inputs(self.model, &self.paths))
            .collect()
    }

    /// Of two candidates with one key, the one with the cheaper path is kept.
    pub(super) fn report(&mut self, mut candidate: Candidate) {
        let (cost, node) = match candidate.routes.first() {
            Some((state, events)) => (self.cost(*state, events), Some(self.walk.node(*state))),
            None => (0, candidate.position.map(|at| at.node)),
        };
        let key = candidate.key();
        if let Some((least, other)) = self.candidates.get_mut(&key) {
            let is_same = other.finding.message == candidate.finding.message
                && other.needs == candidate.needs;
            let (cheaper, costlier) = if *least <= cost {
                (other, &mut candidate)
            } else {
                (&mut candidate, other)
            };
            cheaper
                .routes
                .extend(costlier.routes.drain(..).filter(|_| is_same));
            if *least <= cost {
                return;
            }
        }
        let application = self.model.application;
        if candidate.finding.file.is_none() {
            let written_in = candidate.position.map(|at| at.node).or(node);
            candidate.finding.file = written_in
                .and_then(|node| application.code_source(node))
                .map(|(file, _)| file.to_owned());
            candidate.finding.line = candidate.position.and_then(|at| application.line(at));
        }
        candidate.finding.node = candidate
            .finding
            .node
            .or(node.map(|node| self.name(node).to_owned()));
        self.candidates.insert(key, (cost, candidate));
    }

    pub(super) fn cost(&self, state: usize, events: &[Event]) -> Cost {
        self.paths
            .cost(state)
            .unwrap_or(Cost::MAX)
            .saturating_add(cost_of(events))
    }

    pub(super) fn is_reached(&self, state: usize) -> bool {
        self.paths.cost(state).is_some()
    }

    /// The observations that a path leads to, the cheapest first.
    pub(super) fn observations(&self) -> Vec<&'a Observation> {
        let sorted = self.observations.get_or_init(|| {
            let mut all: Vec<_> = self
                .walk
                .observations
                .iter()
                .filter(|seen| self.is_reached(seen.state))
                .collect();
            all.sort_by_cached_key(|seen| self.cost(seen.state, &seen.events));
            all
        });
        sorted.clone()
    }

    /// The states that show a screen, with the instruction that does, the cheapest first.
    pub(super) fn screens(&self) -> Vec<(usize, Option<Position>)> {
        let screens = self
            .walk
            .states
            .iter()
            .enumerate()
            .filter_map(|(id, state)| match state.control.phase {
                Phase::Shown(at) if self.is_reached(id) => Some((id, at)),
                _ => None,
            });
        let mut screens: Vec<_> = screens.collect();
        screens.sort_by_key(|(state, _)| self.paths.cost(*state));
        screens
    }

    /// The states that show the screen of a flow, with its instruction, the cheapest first.
    pub(super) fn flow_screens(&self) -> Vec<(usize, Position, &'a Instruction, &'a Screen)> {
        let states = self
            .walk
            .states
            .iter()
            .enumerate()
            .filter(|(id, _)| self.is_reached(*id));
        let screens = states.filter_map(|(id, state)| {
            let Phase::Asking(at) = state.control.phase else {
                return None;
            };
            let instruction = self.model.program.flow_instruction(at)?;
            Some((id, at, instruction, instruction.screen()?))
        });
        let mut screens: Vec<_> = screens.collect();
        screens.sort_by_key(|(state, ..)| self.paths.cost(*state));
        screens
    }

    /// Whether nothing stopped the walk, so that what it did not meet does not happen.
    pub(super) fn is_exhaustive(&self) -> bool {
        self.candidates.keys().all(|key| key.0 != Code::Unproved)
    }

    /// The states that the turn can go on to from `start`, by edges all of whose events pass.
    pub(super) fn ahead(&self, start: usize, passes: impl Fn(&Event) -> bool) -> Vec<usize> {
        let (mut states, mut seen) = (vec![start], HashSet::from_iter([start]));
        let mut next = 0;
        while let Some(&state) = states.get(next) {
            next += 1;
            let edges = self
                .walk
                .edges_from(state)
                .filter(|edge| edge.events.iter().all(&passes));
            states.extend(
                edges
                    .map(|edge| edge.to)
                    .filter(|to| !self.is_screen(*to) && seen.insert(*to)),
            );
        }
        states
    }

    pub(super) fn is_screen(&self, state: usize) -> bool {
        matches!(
            self.walk.states[state].control.phase,
            Phase::Shown(_) | Phase::Asking(_)
        )
    }

    pub(super) fn name(&self, node: NodeId) -> &'a str {
        self.model.program.node_name(node)
    }

    /// A node's template, for a message.
    pub(super) fn template_name(&self, node: NodeId, language: Option<Language>) -> String {
        match self.model.application.template(node, language) {
            Some((
                _,
                Source {
                    file: Some(file), ..
                },
            )) => format!("the template `{file}`"),
            Some((
                _,
                Source {
                    language: Some(language),
                    ..
                },
            )) => format!("the {language} template of `{}`", self.name(node)),
            _ => format!("the template of `{}`", self.name(node)),
        }
    }
}

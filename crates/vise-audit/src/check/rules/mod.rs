//! What counts as a finding. Each module looks at the walk for its own codes.

mod choices;
mod components;
mod drawing;
mod faults;
mod limits;
mod loops;
mod screen;
mod sizes;
mod suspect;
mod texts;
mod values;

use std::collections::BTreeMap;

use foldhash::HashSet;
use vise_engine::{Language, Position, Source};
use vise_state::NodeId;

use super::Code;
use super::model::Model;
use super::walk::{Cost, Event, Paths, Phase, Sighting, Walk, cost_of};
pub(super) use sizes::Sizes;
use suspect::Key;
pub(super) use suspect::Suspect;

/// Every suspect of a walk, each once and with its cheapest path, and the screens' worst cases.
pub(super) fn apply(walk: &Walk<'_>) -> (Vec<Suspect>, Sizes) {
    let mut audit = Audit {
        model: walk.model,
        walk,
        paths: Paths::new(walk),
        suspects: BTreeMap::new(),
    };
    let mut sizes = Sizes::default();
    faults::find(&mut audit);
    let uses = drawing::find(&mut audit, &mut sizes);
    values::find(&mut audit, &uses);
    let looping = loops::find(&mut audit);
    limits::find(&mut audit, &looping);
    texts::find(&mut audit);
    let suspects = audit
        .suspects
        .into_values()
        .map(|(_, suspect)| suspect.witnessed(walk.model, &audit.paths));
    (suspects.collect(), sizes)
}

struct Audit<'a> {
    model: &'a Model<'a>,
    walk: &'a Walk<'a>,
    paths: Paths<'a>,
    suspects: BTreeMap<Key, (Cost, Suspect)>,
}

impl<'a> Audit<'a> {
    fn report(&mut self, mut suspect: Suspect) {
        let (cost, node) = match suspect.routes.first() {
            Some((state, events)) => (self.cost(*state, events), Some(self.walk.node(*state))),
            None => (0, suspect.position.map(|at| at.node)),
        };
        let key = suspect.key();
        if let Some((least, other)) = self.suspects.get_mut(&key) {
            let is_same =
                other.finding.message == suspect.finding.message && other.needs == suspect.needs;
            let (cheaper, dearer) = if *least <= cost {
                (other, &mut suspect)
            } else {
                (&mut suspect, other)
            };
            cheaper
                .routes
                .extend(dearer.routes.drain(..).filter(|_| is_same));
            if *least <= cost {
                return;
            }
        }
        let application = self.model.application;
        if suspect.finding.file.is_none() {
            let written_in = suspect.position.map(|at| at.node).or(node);
            suspect.finding.file = written_in
                .and_then(|node| application.code_source(node))
                .map(|(file, _)| file.to_owned());
            suspect.finding.line = suspect.position.and_then(|at| application.line(at));
        }
        suspect.finding.node = suspect
            .finding
            .node
            .or(node.map(|node| self.name(node).to_owned()));
        self.suspects.insert(key, (cost, suspect));
    }

    fn cost(&self, state: usize, events: &[Event]) -> Cost {
        self.paths
            .cost(state)
            .unwrap_or(Cost::MAX)
            .saturating_add(cost_of(events))
    }

    fn is_reached(&self, state: usize) -> bool {
        self.paths.cost(state).is_some()
    }

    /// The sightings that a path leads to, the cheapest first.
    fn sightings(&self) -> Vec<&'a Sighting> {
        let mut all: Vec<_> = self
            .walk
            .sightings
            .iter()
            .filter(|seen| self.is_reached(seen.state))
            .collect();
        all.sort_by_cached_key(|seen| self.cost(seen.state, &seen.events));
        all
    }

    /// The states that show a screen, with the instruction that does, the cheapest first.
    fn screens(&self) -> Vec<(usize, Option<Position>)> {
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

    /// Whether nothing stopped the walk, so that what it did not meet does not happen.
    fn is_exhaustive(&self) -> bool {
        self.suspects.keys().all(|key| key.0 != Code::Unproved)
    }

    /// The states that the turn can go on to from `start`, by edges all of whose events pass.
    fn ahead(&self, start: usize, passes: impl Fn(&Event) -> bool) -> Vec<usize> {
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

    fn is_screen(&self, state: usize) -> bool {
        matches!(self.walk.states[state].control.phase, Phase::Shown(_))
    }

    fn name(&self, node: NodeId) -> &'a str {
        self.model.program.node_name(node)
    }

    /// A node's template, for a message.
    fn template_name(&self, node: NodeId, language: Option<Language>) -> String {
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

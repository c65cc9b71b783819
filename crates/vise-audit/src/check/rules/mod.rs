//! What counts as a finding. Each module looks at the walk for its own codes.

mod choices;
mod components;
mod faults;
mod limits;
mod loops;
mod screens;
mod sizes;
mod texts;
mod values;

use std::collections::BTreeMap;

use foldhash::HashSet;
use vise_engine::{Language, Position, Source};
use vise_state::NodeId;

use super::model::Model;
use super::walk::{Cost, Event, Need, Paths, Phase, Sighting, Variable, Walk, Witness, cost_of};
use super::{Code, Finding};
pub(super) use sizes::Sizes;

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
    let uses = screens::find(&mut audit, &mut sizes);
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

/// A finding that may rest on paths that the walk joined.
#[derive(Clone)]
pub(super) struct Suspect {
    pub(super) finding: Finding,
    /// The instruction at which a comment can change the level.
    pub(super) position: Option<Position>,
    /// The variables that must be kept apart to know whether it is real.
    pub(super) doubts: Vec<Variable>,
    /// Tells it from others of its code, place and language.
    subject: String,
    /// For a loop, every move that may be part of it.
    moves: Vec<Position>,
    /// A state, and what happens from there.
    route: Option<(usize, Vec<Event>)>,
    needs: Vec<Need>,
    /// Whether a finer walk would find it at the same place, so that its absence there means something.
    is_stable: bool,
}

type Key = (Code, Option<Position>, Option<Language>, String);

impl Suspect {
    fn new(code: Code, message: String) -> Self {
        Self {
            finding: Finding::new(code, message),
            position: None,
            doubts: Vec::new(),
            subject: String::new(),
            moves: Vec::new(),
            route: None,
            needs: Vec::new(),
            is_stable: true,
        }
    }

    fn at(self, position: impl Into<Option<Position>>) -> Self {
        Self {
            position: position.into(),
            ..self
        }
    }

    /// Places it in a text, at a line of that text.
    fn in_text(mut self, source: &Source, line: u32) -> Self {
        if source.file.is_some() {
            self.finding.file.clone_from(&source.file);
            self.finding.line = Some(source.line.saturating_add(line.saturating_sub(1)));
        }
        self
    }

    fn language(mut self, language: Option<Language>) -> Self {
        self.finding.language = language;
        self
    }

    fn about(self, subject: &str) -> Self {
        Self {
            subject: subject.to_owned(),
            ..self
        }
    }

    fn via(self, state: usize, events: &[Event]) -> Self {
        Self {
            route: Some((state, events.to_vec())),
            ..self
        }
    }

    fn seen(self, sighting: &Sighting) -> Self {
        self.at(sighting.position)
            .via(sighting.state, &sighting.events)
    }

    fn needing(self, needs: impl IntoIterator<Item = Need>) -> Self {
        Self {
            needs: needs.into_iter().collect(),
            ..self
        }
    }

    /// Adds inputs that follow those of the path.
    fn then_typing(mut self, inputs: Vec<String>) -> Self {
        self.finding.inputs = inputs;
        self
    }

    fn unstable(self) -> Self {
        Self {
            is_stable: false,
            ..self
        }
    }

    fn key(&self) -> Key {
        (
            self.finding.code,
            self.position,
            self.finding.language,
            self.subject.clone(),
        )
    }

    /// Whether this, from a finer walk, is what `other` stood for.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        self.moves.iter().any(|at| other.moves.contains(at))
            || self.position == other.position && self.key() == other.key()
    }

    fn witnessed(mut self, model: &Model<'_>, paths: &Paths<'_>) -> Self {
        if let Some((state, more)) = self.route.take() {
            let Witness {
                inputs,
                flags,
                failing,
                doubts,
            } = Witness::of(model, &[paths.events(state), more].concat(), &self.needs);
            let inputs = [inputs, self.finding.inputs].concat();
            self.finding = Finding {
                inputs,
                flags,
                failing,
                ..self.finding
            };
            self.doubts = if self.is_stable { doubts } else { Vec::new() };
        }
        self
    }
}

struct Audit<'a> {
    model: &'a Model<'a>,
    walk: &'a Walk<'a>,
    paths: Paths<'a>,
    suspects: BTreeMap<Key, (Cost, Suspect)>,
}

impl<'a> Audit<'a> {
    fn report(&mut self, mut suspect: Suspect) {
        let (cost, node) = match &suspect.route {
            Some((state, events)) => (self.cost(*state, events), Some(self.walk.node(*state))),
            None => (0, suspect.position.map(|at| at.node)),
        };
        let key = suspect.key();
        if self
            .suspects
            .get(&key)
            .is_some_and(|(other, _)| *other <= cost)
        {
            return;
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

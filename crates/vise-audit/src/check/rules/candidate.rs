use vise_engine::{Language, Position, Source};

use crate::check::code::Code;
use crate::check::model::Model;
use crate::check::report::Finding;
use crate::check::walk::{Event, Need, Observation, Paths, Reproduction, Variable, cost_of};

/// The most variables that a detour goes round.
const MAX_AVOIDED: usize = 8;

/// Up to this many states, further walks are cheap enough to make sure that inputs are the shortest.
const SMALL_WALK: usize = 2000;

/// A finding that may rest on paths that the walk joined.
#[derive(Clone)]
pub(in crate::check) struct Candidate {
    pub(in crate::check) finding: Finding,
    /// The instruction at which a comment can change the level.
    pub(in crate::check) position: Option<Position>,
    /// The variables that must be kept apart to know whether it is real.
    pub(in crate::check) uncertain: Vec<Variable>,
    /// Tells it from others of its code, place and language.
    subject: String,
    /// For a loop, every move that may be part of it.
    pub(super) moves: Vec<Position>,
    /// The ways to it, each a state and what happens from there.
    pub(super) routes: Vec<(usize, Vec<Event>)>,
    pub(super) needs: Vec<Need>,
    /// Whether a finer walk would find it at the same place, so that its absence there means something.
    is_stable: bool,
    scope: Scope,
}

/// Which candidates of one code and subject count as the same.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    PlaceAndLanguage,
    Place,
    Language,
}

pub(super) type Key = (Code, Option<Position>, Option<Language>, String);

impl Candidate {
    pub(super) fn new(code: Code, message: String) -> Self {
        Self {
            finding: Finding::new(code, message),
            position: None,
            uncertain: Vec::new(),
            subject: String::new(),
            moves: Vec::new(),
            routes: Vec::new(),
            needs: Vec::new(),
            is_stable: true,
            scope: Scope::PlaceAndLanguage,
        }
    }

    pub(super) fn at(self, position: impl Into<Option<Position>>) -> Self {
        Self {
            position: position.into(),
            ..self
        }
    }

    /// Places it in a text, at a line of that text.
    pub(super) fn in_text(mut self, source: &Source, line: u32) -> Self {
        if source.file.is_some() {
            self.finding.file.clone_from(&source.file);
            self.finding.line = Some(source.line.saturating_add(line.saturating_sub(1)));
        }
        self
    }

    pub(super) fn language(mut self, language: Option<Language>) -> Self {
        self.finding.language = language;
        self
    }

    pub(super) fn about(self, subject: &str) -> Self {
        Self {
            subject: subject.to_owned(),
            ..self
        }
    }

    pub(super) fn via(self, state: usize, events: &[Event]) -> Self {
        Self {
            routes: vec![(state, events.to_vec())],
            ..self
        }
    }

    pub(super) fn seen(self, observation: &Observation) -> Self {
        self.at(observation.position)
            .via(observation.state, &observation.events)
    }

    pub(super) fn needing(self, needs: impl IntoIterator<Item = Need>) -> Self {
        Self {
            needs: needs.into_iter().collect(),
            ..self
        }
    }

    /// Adds inputs that follow those of the path.
    pub(super) fn then_typing(mut self, inputs: Vec<String>) -> Self {
        self.finding.inputs = inputs;
        self
    }

    pub(super) fn unstable(self) -> Self {
        Self {
            is_stable: false,
            ..self
        }
    }

    pub(super) fn once_for_all_languages(self) -> Self {
        Self {
            scope: Scope::Place,
            ..self
        }
    }

    pub(super) fn once_for_each_language(self) -> Self {
        Self {
            scope: Scope::Language,
            subject: String::new(),
            ..self
        }
    }

    pub(super) fn key(&self) -> Key {
        (
            self.finding.code,
            self.position.filter(|_| self.scope != Scope::Language),
            self.finding.language.filter(|_| self.scope != Scope::Place),
            self.subject.clone(),
        )
    }

    /// Whether this, from a finer walk, is what `other` stood for.
    pub(in crate::check) fn is_like(&self, other: &Self) -> bool {
        self.moves.iter().any(|at| other.moves.contains(at))
            || self.finding.code == other.finding.code && self.key() == other.key()
    }

    /// Gives it the inputs of its cheapest path.
    pub(super) fn with_inputs<'a>(mut self, model: &'a Model<'a>, paths: &Paths<'_>) -> Self {
        let follow = |paths: &Paths<'_>| {
            let costs = self.routes.iter().filter_map(|route| {
                Some((
                    paths.cost(route.0)?.saturating_add(cost_of(&route.1)),
                    route,
                ))
            });
            let (_, (state, more)) = costs.min_by_key(|(cost, _)| *cost)?;
            Some(Reproduction::of(
                model,
                &[&paths.events(*state)[..], more].concat(),
                &self.needs,
            ))
        };
        let Some(mut reproduction) = follow(paths) else {
            return self;
        };
        // A way round the uncertain variables is far cheaper to find than another walk, but may not be the shortest.
        let (mut avoided, mut uncertain) = (Vec::new(), reproduction.uncertain.clone());
        while self.is_stable && !uncertain.is_empty() && avoided.len() < MAX_AVOIDED {
            avoided.append(&mut uncertain);
            let Some(detour) = follow(&paths.avoiding(&avoided)) else {
                break;
            };
            let is_as_good = (detour.failing.len(), detour.inputs.len())
                == (reproduction.failing.len(), reproduction.inputs.len());
            if detour.uncertain.is_empty() && (is_as_good || paths.state_count() > SMALL_WALK) {
                reproduction = detour;
                break;
            }
            uncertain = detour.uncertain;
        }
        let Reproduction {
            service_code,
            inputs,
            flags,
            failing,
            refusing,
            conditions,
            values,
            is_partial,
            depends_on_page,
            uncertain,
        } = reproduction;
        if depends_on_page {
            self.finding.message += " (the way here depends on which page is shown)";
        } else if is_partial {
            self.finding.message += " (the inputs given are only part of the way here)";
        }
        self.finding = Finding {
            service_code,
            refusing,
            conditions,
            values,
            inputs: [inputs, self.finding.inputs].concat(),
            flags,
            failing,
            ..self.finding
        };
        self.uncertain = if self.is_stable {
            uncertain
        } else {
            Vec::new()
        };
        self.routes = Vec::new();
        self
    }
}

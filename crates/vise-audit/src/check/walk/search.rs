//! The search for states, which repeats until no state learns anything new.

use std::collections::BTreeSet;

use foldhash::HashMap;
use vise_engine::Position;
use vise_state::NodeId;
use vise_vm::flow::Flow;

use super::facts::{Facts, Variable};
use super::run::{FrameKind, Outcomes, Run};
use super::state::{Control, Event, FlowStep, Observed, Phase};
use crate::check::model::Model;

/// The states of an application, and the steps between them. The first frames are those of dialling, one for each root.
pub(in crate::check) struct Walk<'a> {
    pub(in crate::check) model: &'a Model<'a>,
    pub(in crate::check) states: Vec<State>,
    pub(in crate::check) frames: Vec<Frame>,
    pub(in crate::check) edges: Vec<Edge>,
    /// In the order of their states.
    pub(in crate::check) observations: Vec<Observation>,
    /// The states that the budget left unexplored.
    pub(in crate::check) queue: BTreeSet<usize>,
    /// How often facts were passed to a state.
    pub(in crate::check) updates: usize,
    focus: Vec<usize>,
    state_ids: HashMap<(usize, Control, Vec<usize>), usize>,
    frame_ids: HashMap<(NodeId, NodeId, FrameKind, Control, Vec<usize>), usize>,
    /// The state being expanded.
    current: usize,
    /// Whether the facts are final, so that edges and observations are kept.
    is_recording: bool,
}

pub(in crate::check) struct State {
    pub(in crate::check) frame: usize,
    pub(in crate::check) control: Control,
    pub(in crate::check) facts: Facts,
    /// The edges that leave it.
    pub(in crate::check) edges: Vec<usize>,
    child: Option<usize>,
}

/// A node, as entered in one way.
pub(in crate::check) struct Frame {
    pub(in crate::check) node: NodeId,
    pub(in crate::check) entry: usize,
    /// Where the dialog started, and where `CROAK` starts it again.
    root: NodeId,
    kind: FrameKind,
    /// The states that run `again`, and so depend on the facts at the entry.
    repeaters: BTreeSet<usize>,
    parents: Vec<usize>,
    exits: Vec<usize>,
}

pub(in crate::check) struct Edge {
    pub(in crate::check) from: usize,
    pub(in crate::check) to: usize,
    pub(in crate::check) link: Link,
    pub(in crate::check) events: Vec<Event>,
    /// The instructions run.
    pub(in crate::check) steps: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::check) enum Link {
    /// Within one frame.
    Step,
    /// To the entry of a frame.
    Enter,
    /// Back to the frame of this state, which pushed the one that ends.
    Return(usize),
}

pub(in crate::check) struct Observation {
    pub(in crate::check) state: usize,
    /// What happened since that state.
    pub(in crate::check) events: Vec<Event>,
    pub(in crate::check) position: Option<Position>,
    pub(in crate::check) what: Observed,
    pub(in crate::check) steps: u32,
}

impl<'a> Walk<'a> {
    pub(in crate::check) fn new(
        model: &'a Model<'a>,
        focus: &[Variable],
        most_states: usize,
        most_updates: usize,
    ) -> Self {
        let facts = Facts::at_dialling(model);
        let mut walk = Self {
            model,
            states: Vec::new(),
            frames: Vec::new(),
            edges: Vec::new(),
            observations: Vec::new(),
            queue: BTreeSet::new(),
            updates: 0,
            focus: focus
                .iter()
                .flat_map(|variable| facts.bits(model, *variable))
                .collect(),
            state_ids: HashMap::default(),
            frame_ids: HashMap::default(),
            current: 0,
            is_recording: false,
        };
        for &(root, _) in &model.roots {
            let control = Control {
                phase: Phase::Dialling,
                ..Control::default().resumed(model.program, root)
            };
            walk.enter(root, root, FrameKind::Top, control, facts.clone());
        }
        while walk.states.len() <= most_states
            && walk.updates <= most_updates
            && let Some(state) = walk.next_in_sweep()
        {
            walk.expand(state);
        }
        walk.is_recording = true;
        for state in 0..walk.states.len() {
            if !walk.queue.contains(&state) {
                walk.expand(state);
            }
        }
        walk
    }

    /// The node that is current in a state.
    pub(in crate::check) fn node(&self, state: usize) -> NodeId {
        self.frames[self.states[state].frame].node
    }

    /// Whether a state is in a flow that a `do` runs.
    pub(in crate::check) fn is_nested(&self, state: usize) -> bool {
        self.frames[self.states[state].frame].kind == FrameKind::Nested
    }

    pub(in crate::check) fn edges_from(&self, state: usize) -> impl Iterator<Item = &Edge> {
        self.states[state]
            .edges
            .iter()
            .map(|edge| &self.edges[*edge])
    }

    /// What the runs from a state noticed.
    pub(in crate::check) fn observations_from(&self, state: usize) -> &[Observation] {
        let [start, end] =
            [state, state + 1].map(|id| self.observations.partition_point(|seen| seen.state < id));
        &self.observations[start..end]
    }

    /// Sweeping the states in the order in which they were found carries a fact down a whole path at once.
    fn next_in_sweep(&mut self) -> Option<usize> {
        let state = *self
            .queue
            .range(self.current + 1..)
            .next()
            .or(self.queue.first())?;
        self.queue.take(&state)
    }

    fn expand(&mut self, id: usize) {
        self.current = id;
        let state = &self.states[id];
        let Frame {
            node, kind, entry, ..
        } = self.frames[state.frame];
        if id == entry && !self.is_recording {
            self.queue.extend(
                self.frames[state.frame]
                    .repeaters
                    .iter()
                    .filter(|repeater| **repeater != id),
            );
        }
        match state.control.phase {
            Phase::Entering(child) => self.push_frame(id, child),
            phase if phase.is_exit() => {
                let frame = state.frame;
                for index in 0..self.frames[frame].parents.len() {
                    self.pop_frame(self.frames[frame].parents[index], id);
                }
            }
            _ => {
                let (control, facts) = (state.control.clone(), state.facts.clone());
                Run {
                    model: self.model,
                    node,
                    kind,
                    control,
                    facts,
                    events: Vec::new(),
                    steps: 0,
                }
                .start(self);
            }
        }
    }

    fn push_frame(&mut self, parent: usize, node: NodeId) {
        let state = &self.states[parent];
        let is_flow = self.model.program.is_flow(node);
        let kind = if matches!(state.control.flow, FlowStep::Do(_)) {
            FrameKind::Nested
        } else {
            FrameKind::Moved
        };
        let control = match state.control.flow {
            FlowStep::None => state.control.clone().resumed(self.model.program, node),
            _ if is_flow => state.control.in_flow(
                Phase::Running,
                Some(Position {
                    node,
                    index: Flow::START,
                }),
            ),
            _ => state
                .control
                .in_flow(Phase::Running, None)
                .resumed(self.model.program, node),
        };
        let root = self.frames[state.frame].root;
        let Some(frame) = self.enter(root, node, kind, control, state.facts.entered()) else {
            return;
        };
        self.record(
            parent,
            self.frames[frame].entry,
            Link::Enter,
            vec![Event::Push],
            0,
        );
        if self.is_recording {
            return;
        }
        if self.states[parent].child.replace(frame).is_none() {
            self.frames[frame].parents.push(parent);
        }
        for index in 0..self.frames[frame].exits.len() {
            self.pop_frame(parent, self.frames[frame].exits[index]);
        }
    }

    fn pop_frame(&mut self, parent: usize, exit: usize) {
        let Some(facts) = self.states[parent].facts.returned(&self.states[exit].facts) else {
            return;
        };
        let frame = self.states[parent].frame;
        let mut control = self.states[exit].control.clone();
        let Frame { node, kind, .. } = self.frames[frame];
        match (control.phase, self.states[parent].control.flow) {
            (Phase::Returning, FlowStep::Do(next)) => {
                control = control.in_flow(Phase::Running, Some(next))
            }
            (Phase::LeavingFlows, _) if kind == FrameKind::Nested => {}
            (Phase::LeavingFlows, _) => control.phase = Phase::Leaving,
            (Phase::Unwinding, _) if kind != FrameKind::Top => {}
            _ => control = control.resumed(self.model.program, node),
        }
        if let Some(to) = self.pass_facts(frame, control, facts) {
            self.record(exit, to, Link::Return(parent), vec![Event::Pop], 0);
        }
    }

    fn enter(
        &mut self,
        root: NodeId,
        node: NodeId,
        kind: FrameKind,
        control: Control,
        facts: Facts,
    ) -> Option<usize> {
        let key = (root, node, kind, control.clone(), self.focused(&facts));
        let frame = match self.frame_ids.get(&key) {
            Some(frame) => *frame,
            None if self.is_recording => return None,
            None => {
                let entry = self.states.len();
                self.frame_ids.insert(key, self.frames.len());
                self.frames.push(Frame {
                    node,
                    entry,
                    root,
                    kind,
                    repeaters: BTreeSet::new(),
                    parents: Vec::new(),
                    exits: Vec::new(),
                });
                self.frames.len() - 1
            }
        };
        self.pass_facts(frame, control, facts).map(|_| frame)
    }

    /// Passes facts to a state, and queues it if they add to what it knew.
    fn pass_facts(&mut self, frame: usize, control: Control, mut facts: Facts) -> Option<usize> {
        self.updates += 1;
        let is_exit = control.phase.is_exit();
        if is_exit {
            facts.drop_values();
        }
        let key = (frame, control, self.focused(&facts));
        match self.state_ids.get(&key) {
            found if self.is_recording => found.copied(),
            Some(&id) => {
                if self.states[id].facts.join(&facts) {
                    self.queue.insert(id);
                }
                Some(id)
            }
            None => {
                let (id, control) = (self.states.len(), key.1.clone());
                if is_exit {
                    self.frames[frame].exits.push(id);
                }
                self.states.push(State {
                    frame,
                    control,
                    facts,
                    edges: Vec::new(),
                    child: None,
                });
                self.state_ids.insert(key, id);
                self.queue.insert(id);
                Some(id)
            }
        }
    }

    fn current_root(&self) -> NodeId {
        self.frames[self.states[self.current].frame].root
    }

    /// Drops the whole stack, and goes on in a new first frame.
    fn enter_top(&mut self, run: Run<'_>) {
        let root = self.current_root();
        if let Some(frame) = self.enter(root, root, FrameKind::Top, run.control, run.facts) {
            self.record(
                self.current,
                self.frames[frame].entry,
                Link::Enter,
                run.events,
                run.steps,
            );
        }
    }

    fn focused(&self, facts: &Facts) -> Vec<usize> {
        self.focus
            .iter()
            .copied()
            .filter(|bit| facts.get(*bit))
            .collect()
    }

    fn record(&mut self, from: usize, to: usize, link: Link, events: Vec<Event>, steps: u32) {
        if self.is_recording {
            self.states[from].edges.push(self.edges.len());
            self.edges.push(Edge {
                from,
                to,
                link,
                events,
                steps,
            });
        }
    }
}

impl Outcomes for Walk<'_> {
    fn reach(&mut self, run: Run<'_>) {
        if let Some(to) = self.pass_facts(self.states[self.current].frame, run.control, run.facts) {
            self.record(self.current, to, Link::Step, run.events, run.steps);
        }
    }

    fn restart(&mut self, run: Run<'_>) {
        let control = Control::default().resumed(self.model.program, self.current_root());
        self.enter_top(Run {
            control,
            facts: Facts::blank(self.model),
            ..run
        });
    }

    fn go(&mut self, mut run: Run<'_>) {
        let root = self.current_root();
        if run.control.phase == Phase::Entering(root) {
            run.control = run
                .control
                .in_flow(Phase::Running, None)
                .resumed(self.model.program, root);
        }
        self.enter_top(Run {
            facts: run.facts.without_values(self.model),
            ..run
        });
    }

    fn again(&mut self, mut run: Run<'_>) {
        let frame = &mut self.frames[self.states[self.current].frame];
        frame.repeaters.insert(self.current);
        run.facts
            .restore(self.model, &self.states[frame.entry].facts, true);
        self.reach(run);
    }

    fn observe(&mut self, run: &Run<'_>, position: Option<Position>, what: Observed) {
        if self.is_recording {
            self.observations.push(Observation {
                state: self.current,
                events: run.events.clone(),
                position,
                what,
                steps: run.steps,
            });
        }
    }
}

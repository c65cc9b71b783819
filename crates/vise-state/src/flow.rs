//! What a dialog holds while it runs a flow.
//!
//! These types are stored as they are, so a change to one makes a new version of the record.
//! They name flows and hold no index of a linked program.

use serde::{Deserialize, Serialize};

use crate::{Hash64, Name, ValueText};

/// The names, history and screen of a dialog that is in a flow. It is empty in assembly.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FlowState {
    /// Every binding, the oldest first. A later one hides an earlier one of the same name.
    pub bindings: Vec<Binding>,
    /// The flows that are running, from the outermost to the current one.
    pub frames: Vec<Frame>,
    /// The answered screens that Back can return to, the oldest first.
    pub history: Vec<Visit>,
    /// Whether Back, once the history is empty, goes up to the assembly node that moved here.
    pub can_go_up: bool,
    /// The screen that is shown.
    pub screen: Option<OpenScreen>,
}

impl FlowState {
    /// The binding that a name has now.
    pub fn binding(&self, name: &str) -> Option<&Binding> {
        self.bindings.iter().rfind(|binding| *binding.name == *name)
    }

    /// The bindings that no later one hides, the oldest first.
    pub fn visible(&self) -> impl Iterator<Item = &Binding> {
        latest_of_each_name(self.bindings.iter())
    }

    /// What `save` stores: the latest that an `ask` or `pick` has bound to each name, the oldest first.
    pub fn answers(&self) -> impl Iterator<Item = &Binding> {
        latest_of_each_name(self.bindings.iter().filter(|binding| binding.is_answer))
    }

    /// The history, the oldest first, each screen with the name of its flow.
    pub fn visits(&self) -> impl Iterator<Item = (&str, &Visit)> {
        self.history.iter().scan("", |flow, visit| {
            *flow = visit.frames.last().map_or(*flow, |frame| &frame.flow);
            Some((*flow, visit))
        })
    }

    /// Puts a screen that is being answered in the history, with its page and the session's path.
    pub fn remember(&mut self, screen: OpenScreen, page: u32, path: u64) {
        let has_moved = self.latest_frames() != self.frames;
        self.history.push(Visit {
            index: screen.index,
            choices: screen.choices,
            page,
            bindings: self.bindings.len() as u32,
            frames: if has_moved {
                self.frames.clone()
            } else {
                Vec::new()
            },
            path: path.into(),
        });
    }

    /// Takes the latest screen from the history, and makes the flows and names what they were there.
    pub fn step_back(&mut self) -> Option<Visit> {
        let frames = self.latest_frames().to_vec();
        let visit = self.history.pop()?;
        self.frames = frames;
        self.bindings.truncate(visit.bindings as usize);
        Some(visit)
    }

    fn latest_frames(&self) -> &[Frame] {
        let visit = self.history.iter().rfind(|visit| !visit.frames.is_empty());
        visit.map_or(&[], |visit| &visit.frames)
    }

    /// Whether Back has somewhere to go.
    pub fn has_back(&self) -> bool {
        self.can_go_up || !self.history.is_empty()
    }

    /// Makes sure that Back cannot return to anything that came before.
    pub fn forget_history(&mut self) {
        self.history.clear();
        self.can_go_up = false;
        for frame in &mut self.frames {
            frame.history = 0;
        }
    }
}

fn latest_of_each_name<'a>(
    bindings: impl DoubleEndedIterator<Item = &'a Binding>,
) -> impl Iterator<Item = &'a Binding> {
    let mut seen = foldhash::HashSet::default();
    let latest: Vec<_> = bindings
        .rev()
        .filter(|binding| seen.insert(&binding.name))
        .collect();
    latest.into_iter().rev()
}

/// A name with its value.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Binding {
    /// The name.
    pub name: Name,
    /// What handlers, conditions, `keep` and `save` get.
    pub value: ValueText,
    /// What texts show, if that is not the value.
    pub shown: Option<ValueText>,
    /// The most that it may take on a screen, in the screen's units; 0 for no limit.
    pub size: u32,
    /// Whether an `ask` or `pick` bound it, so that `save` stores it.
    pub is_answer: bool,
}

impl Binding {
    /// A binding that is shown as it is, and is no answer.
    pub fn new(name: &str, value: impl Into<ValueText>, size: u32) -> Self {
        Self {
            name: name.into(),
            value: value.into(),
            shown: None,
            size,
            is_answer: false,
        }
    }

    /// The form that texts show, before it is fitted to its size.
    pub fn shown_text(&self) -> &str {
        self.shown.as_ref().unwrap_or(&self.value)
    }
}

/// One running flow.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Frame {
    /// The flow.
    pub flow: Name,
    /// The instruction of the outer flow that follows the `do`.
    pub return_to: u32,
    /// How many bindings there were when the flow was entered.
    pub bindings: u32,
    /// How many screens of the history came before the flow was entered.
    pub history: u32,
}

impl Frame {
    /// The frame of a flow that is entered in this state.
    pub fn new(flow: &str, return_to: u32, state: &FlowState) -> Self {
        Self {
            flow: flow.into(),
            return_to,
            bindings: state.bindings.len() as u32,
            history: state.history.len() as u32,
        }
    }
}

/// A screen of the current flow that waits for an answer.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OpenScreen {
    /// The screen's name, such as `pay.amount`.
    pub name: Name,
    /// The index of its instruction in the flow.
    pub index: u32,
    /// What can be chosen, fixed when the screen was reached.
    pub choices: Choices,
    /// Why the last input was refused.
    pub reason: Option<ValueText>,
    /// How many answers have been refused since the screen was reached.
    pub refusals: u32,
}

impl OpenScreen {
    /// A screen that has just been reached.
    pub fn new(name: &str, index: u32, choices: Choices) -> Self {
        Self {
            name: name.into(),
            index,
            choices,
            reason: None,
            refusals: 0,
        }
    }
}

/// What a screen offers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Choices {
    /// Nothing: the answer is typed, or none is taken.
    #[default]
    None,
    /// These of the statement's entries or of its list's rows, by index.
    Listed(Vec<u32>),
    /// The rows that a handler returned.
    Rows(Vec<Row>),
}

/// One row of a pick.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// The value that choosing it binds.
    pub id: ValueText,
    /// What is shown. If it is empty, the id is.
    pub label: ValueText,
    /// Further values, by name.
    pub fields: Vec<(Name, ValueText)>,
}

impl Row {
    /// A row with no fields.
    pub fn new(id: impl Into<ValueText>, label: impl Into<ValueText>) -> Self {
        Self {
            id: id.into(),
            label: label.into(),
            fields: Vec::new(),
        }
    }

    /// Adds a field.
    #[must_use]
    pub fn field(mut self, name: &str, value: impl Into<ValueText>) -> Self {
        self.fields.push((name.into(), value.into()));
        self
    }

    /// What is shown: the label, or the id if the label is empty.
    pub fn shown_text(&self) -> &str {
        if self.label.is_empty() {
            &self.id
        } else {
            &self.label
        }
    }

    /// A field's value, if the row has it.
    pub fn get(&self, field: &str) -> Option<&str> {
        let (_, value) = self.fields.iter().find(|(name, _)| **name == *field)?;
        Some(value)
    }
}

/// An answered screen, with all that Back restores.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Visit {
    /// The index of the screen's instruction in its flow.
    pub index: u32,
    /// What it offered.
    pub choices: Choices,
    /// The page on which it was answered.
    pub page: u32,
    /// How many bindings there were.
    pub bindings: u32,
    /// The flows that were running. It is empty if they are those of the visit before, as they mostly are.
    pub(crate) frames: Vec<Frame>,
    /// The session's [`path`](crate::Session::path) before the answer.
    pub path: Hash64,
}

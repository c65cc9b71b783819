//! Sessions as operators see them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use vise_engine::FlagDeclaration;
use vise_state::{Language, Record, RecordError};

/// One session in full.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SessionView {
    /// The session id.
    pub id: String,
    /// The subscriber's language, unless it is the application's default.
    pub language: Option<Language>,
    /// The numbers of the flags that are set.
    pub flags: Vec<u32>,
    /// The names of those flags, where they are known.
    pub flag_names: BTreeMap<u32, String>,
    /// How many turns have been completed.
    pub turns: u64,
    /// The open dialog's nodes and flows, from the root. It is empty if no dialog is open.
    pub path: Vec<String>,
    /// The open dialog's page, from 0.
    pub page: Option<u32>,
    /// Whether [`MASK`](Self::MASK) stands for every value, answer and datum.
    pub masked: bool,
    /// What assembly has loaded, by symbol.
    pub values: BTreeMap<String, String>,
    /// The subscriber's data.
    pub data: BTreeMap<String, String>,
    /// In a flow, the name of the screen that is shown.
    pub screen: Option<String>,
    /// In a flow, the names that are bound.
    pub answers: BTreeMap<String, String>,
}

/// Whether a view shows values, answers and data, which may hold PINs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Values {
    /// Only their names are shown.
    Masked,
    /// They are shown.
    Revealed,
}

impl SessionView {
    /// Stands for any hidden text, so that not even a PIN's length shows.
    pub const MASK: &str = "****";

    pub(crate) fn new(id: &str, record: &Record<'_>, values: Values) -> Result<Self, RecordError> {
        let (outline, masked) = (record.outline()?, values == Values::Masked);
        let entry = |(name, text): (&str, &str)| {
            let shown = if masked { Self::MASK } else { text };
            (name.to_owned(), shown.to_owned())
        };
        let entries = |pairs: &[(String, String)]| {
            pairs
                .iter()
                .map(|(name, text)| entry((name, text)))
                .collect()
        };
        let open = outline.as_ref();
        let mut answers: BTreeMap<_, _> =
            open.map(|open| entries(&open.answers)).unwrap_or_default();
        // This name is always bound, to the id.
        answers.remove(vise_vm::flow::CALLER);
        Ok(Self {
            id: id.to_owned(),
            language: record.language(),
            flags: record.flags().collect(),
            flag_names: BTreeMap::new(),
            turns: record.turns(),
            path: open.map(|open| open.path.clone()).unwrap_or_default(),
            page: open.map(|open| open.page),
            masked,
            values: open.map(|open| entries(&open.values)).unwrap_or_default(),
            data: record.data().iter().map(entry).collect(),
            screen: open.and_then(|open| open.screen.clone()),
            answers,
        })
    }

    /// Takes the flags' names from these declarations, in place of any that it had.
    pub fn name_flags(&mut self, declared: &[FlagDeclaration]) {
        let set = declared
            .iter()
            .filter(|flag| self.flags.contains(&flag.number));
        self.flag_names = set.map(|flag| (flag.number, flag.name.clone())).collect();
    }
}

/// One session in a list.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SessionRow {
    /// The session id.
    pub id: String,
    /// What state it is in.
    pub state: SessionState,
    /// The node or flow at which its dialog is open.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub node: Option<String>,
    /// Why its record cannot be read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

impl SessionRow {
    pub(crate) fn new(id: &str, bytes: &[u8]) -> Self {
        let outline = Record::decode(bytes).and_then(|record| record.outline());
        let error = outline.as_ref().err().map(ToString::to_string);
        let (state, node) = match outline {
            Ok(Some(mut open)) => (SessionState::Open, open.path.pop()),
            Ok(None) => (SessionState::Idle, None),
            Err(RecordError::NewerVersion(_)) => (SessionState::Newer, None),
            Err(_) => (SessionState::Damaged, None),
        };
        let id = id.to_owned();
        Self {
            id,
            state,
            node,
            error,
        }
    }
}

/// The state of a stored session.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SessionState {
    /// A dialog is open.
    Open,
    /// No dialog is open.
    Idle,
    /// A later release wrote the record.
    Newer,
    /// The record cannot be read.
    Damaged,
}

impl SessionState {
    /// The word for it, as in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Idle => "idle",
            Self::Newer => "newer",
            Self::Damaged => "damaged",
        }
    }
}

//! The stored form of a session. bincode keeps no field names, so adding, removing or
//! reordering a field anywhere below [`Record`] makes a new version.

mod dialog;
mod envelope;
mod restore;

pub use dialog::StoredValue;
pub use envelope::RecordError;

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::{Data, EntryId, Flags, Language, NodeId, PhoneCall, Position, Session, SymbolId};
use dialog::StoredDialog;

/// A session as it is stored. It can be read without the application, and through serde as JSON.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Record<'a> {
    flags: SmallVec<[u32; 8]>,
    language: Option<Language>,
    data: Cow<'a, Data>,
    turns: u64,
    call: Option<Box<PhoneCall>>,
    #[serde(borrow)]
    dialog: Option<StoredDialog<'a>>,
}

/// Translates between a linked program's indexes and the names that outlive it.
pub trait Names {
    /// A fingerprint of the whole program.
    fn fingerprint(&self) -> u64;
    /// A node's name, and the fingerprint of its code.
    fn describe_node(&self, node: NodeId) -> Option<(&str, u64)>;
    /// The node of this name, if its code still has this fingerprint.
    fn find_node(&self, name: &str, fingerprint: u64) -> Option<NodeId>;
    /// A symbol's name.
    fn describe_symbol(&self, symbol: SymbolId) -> Option<&str>;
    /// The symbol of this name.
    fn find_symbol(&self, name: &str) -> Option<SymbolId>;
    /// The instruction that makes a menu entry.
    fn describe_entry(&self, entry: EntryId) -> Option<Position>;
    /// The menu entry that an instruction makes.
    fn find_entry(&self, position: Position) -> Option<EntryId>;
}

impl<'a> Record<'a> {
    /// The format version that [`encode`](Self::encode) writes.
    pub const VERSION: u8 = 1;

    /// The record of a session, with its dialog if one is open in the program behind `names`.
    pub fn new(session: &'a Session, names: &'a impl Names) -> Self {
        let mut record = Self::without_dialog(session);
        if session.dialog.waiting_for == Some(names.fingerprint()) {
            record.dialog = StoredDialog::new(&session.dialog, names);
        }
        record
    }

    /// The record of all that outlives a session's dialog.
    pub fn without_dialog(session: &'a Session) -> Self {
        let mut flags = SmallVec::new();
        for flag in session
            .flags
            .iter()
            .filter(|flag| *flag >= Flags::FIRST_USER)
        {
            flags.push(flag);
        }
        Self {
            flags,
            language: session.language,
            data: Cow::Borrowed(&session.data),
            turns: session.turns,
            call: session.call.clone(),
            dialog: None,
        }
    }

    /// The live session. If code that the open dialog depends on has changed, the dialog is
    /// left out and all else stays.
    pub fn into_session(self, id: impl Into<String>, names: &impl Names) -> Session {
        let mut session = Session::new(id);
        if let Some(dialog) = &self.dialog
            && dialog.restore(&mut session.dialog, names).is_none()
        {
            session.dialog.end();
        }
        for flag in self.flags() {
            session.flags.set(flag, true);
        }
        session.language = self.language;
        session.data = self.data.into_owned();
        session.turns = self.turns;
        session.call = self.call;
        session
    }

    /// Drops the open dialog and the notes on its call. Flags, language and data stay.
    pub fn end_dialog(&mut self) {
        self.dialog = None;
        self.call = None;
    }

    /// The user flags that are set.
    pub fn flags(&self) -> impl Iterator<Item = u32> + '_ {
        self.flags.iter().copied()
    }

    /// The language that a handler chose.
    pub fn language(&self) -> Option<Language> {
        self.language
    }

    /// The handlers' data.
    pub fn data(&self) -> &Data {
        &self.data
    }

    /// How many turns have been completed.
    pub fn turns(&self) -> u64 {
        self.turns
    }

    /// The front end's notes on the latest call.
    pub fn call(&self) -> Option<&PhoneCall> {
        self.call.as_deref()
    }

    /// The nodes of the open dialog, from the root to the current one. Empty when none is open.
    pub fn path(&self) -> impl Iterator<Item = &str> {
        self.dialog.iter().flat_map(StoredDialog::path)
    }

    /// The values loaded in the open dialog.
    pub fn values(&self) -> &[StoredValue<'a>] {
        self.dialog.as_ref().map_or(&[], |dialog| &dialog.values)
    }

    /// The page that the open dialog shows, from 0.
    pub fn page(&self) -> Option<u32> {
        self.dialog.as_ref().map(|dialog| dialog.page)
    }
}

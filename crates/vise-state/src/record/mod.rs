//! The stored form of a session. bincode keeps no field names, so adding, removing or
//! reordering a field anywhere below [`Record`] makes a new version.

mod envelope;
mod layout;
mod outline;
mod read;
mod tape;
mod write;

pub use envelope::RecordError;
pub use outline::Outline;

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::{Data, EntryId, Language, NodeId, PhoneCall, Position, Session, SymbolId};
use read::Lookup;
use tape::Tape;

/// A session as it is stored. It can be read without the application, and through serde as JSON.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Record<'a> {
    flags: Vec<u32>,
    language: Option<Language>,
    data: Cow<'a, Data>,
    turns: u64,
    call: Option<Box<PhoneCall>>,
    #[serde(borrow)]
    dialog: Option<Tape<'a>>,
}

/// Translates between a linked program's indexes and the names that outlive it.
pub trait Names {
    /// A fingerprint of the whole program.
    fn fingerprint(&self) -> u64;
    /// A node's name, and the fingerprint of its code.
    fn describe_node(&self, node: NodeId) -> Option<(&str, u64)>;
    /// The node with this name in UTF-8, and the fingerprint of its code.
    fn find_node(&self, name: &[u8]) -> Option<(NodeId, u64)>;
    /// A symbol's name.
    fn describe_symbol(&self, symbol: SymbolId) -> Option<&str>;
    /// The symbol with this name in UTF-8.
    fn find_symbol(&self, name: &[u8]) -> Option<SymbolId>;
    /// The instruction that makes a menu entry.
    fn describe_entry(&self, entry: EntryId) -> Option<Position>;
    /// The menu entry that an instruction makes.
    fn find_entry(&self, position: Position) -> Option<EntryId>;
}

impl<N: Names> Lookup<'_> for &N {
    #[inline]
    fn node(&mut self, name: &[u8]) -> Option<(NodeId, u64)> {
        self.find_node(name)
    }

    #[inline]
    fn symbol(&mut self, name: &[u8]) -> Option<SymbolId> {
        self.find_symbol(name)
    }

    #[inline]
    fn entry(&mut self, position: Position) -> Option<EntryId> {
        self.find_entry(position)
    }
}

impl<'a> Record<'a> {
    /// The format version that [`encode`](Self::encode) writes.
    pub const VERSION: u8 = 1;

    /// The record of a session, with its dialog if one is open in the program behind `names`.
    #[inline]
    pub fn new(session: &'a Session, names: &impl Names) -> Self {
        let mut record = Self::without_dialog(session);
        if session.dialog.waiting_for == Some(names.fingerprint()) {
            record.dialog = write::write(&session.dialog, names);
        }
        record
    }

    /// The record of all that outlives a session's dialog.
    #[inline]
    pub fn without_dialog(session: &'a Session) -> Self {
        Self {
            flags: session.flags.user_flags(),
            language: session.language,
            data: Cow::Borrowed(&session.data),
            turns: session.turns,
            call: session.call.clone(),
            dialog: None,
        }
    }

    /// Makes a new session what the record holds. If code that the open dialog depends on has
    /// changed, the dialog is left out and all else stays.
    #[inline]
    pub fn restore(self, session: &mut Session, names: &impl Names) {
        if let Some(tape) = &self.dialog {
            match read::read(tape, &mut &*names, &mut session.dialog) {
                Some(true) => session.dialog.waiting_for = Some(names.fingerprint()),
                Some(false) | None => session.dialog.end(),
            }
        }
        for flag in self.flags() {
            session.flags.set(flag, true);
        }
        session.language = self.language;
        session.data = self.data.into_owned();
        session.turns = self.turns;
        session.call = self.call;
    }

    /// Drops the open dialog. All else stays.
    pub fn end_dialog(&mut self) {
        self.dialog = None;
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

    /// Whether a dialog is open.
    pub fn has_dialog(&self) -> bool {
        self.dialog.is_some()
    }

    /// Where the open dialog stands, if there is one.
    pub fn outline(&self) -> Result<Option<Outline>, RecordError> {
        let read = |tape| Outline::of(tape).ok_or(RecordError::Damaged("its dialog is malformed"));
        self.dialog.as_ref().map(read).transpose()
    }
}

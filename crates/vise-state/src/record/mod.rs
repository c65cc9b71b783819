//! The stored form of a session. bincode keeps no field names, so adding, removing or
//! reordering a field anywhere below [`Record`] makes a new version.

mod dialog;
mod envelope;
mod error;
mod names;
mod outline;
mod version1;

pub(crate) use envelope::BINCODE;
pub use error::RecordError;
pub use names::Names;
pub use outline::Outline;

use std::borrow::Cow;

use serde::{Deserialize, Deserializer, Serialize, de};

use crate::{Data, Flags, Hash64, Language, PhoneCall, Session};
use dialog::StoredDialog;

/// Room for all but the data of a usual record, so that encoding mostly allocates once.
const USUAL_BYTES: usize = 1000;

/// A session as it is stored. It can be read without the application, and through serde as JSON.
/// The bytes and the JSON of every earlier version are read too.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Record<'a> {
    flags: Vec<u32>,
    language: Option<Language>,
    data: Cow<'a, Data>,
    turns: u64,
    #[serde(default)]
    path: Hash64,
    call: Option<Box<Cow<'a, PhoneCall>>>,
    #[serde(borrow, default, deserialize_with = "dialog_of_any_version")]
    dialog: Option<StoredDialog<'a>>,
}

/// In the JSON of version 1, the dialog is a list of bytes.
fn dialog_of_any_version<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<StoredDialog<'de>>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Versions<'a> {
        One(Vec<u8>),
        Two(#[serde(borrow)] Box<StoredDialog<'a>>),
    }

    if !deserializer.is_human_readable() {
        return Option::deserialize(deserializer);
    }
    match Option::deserialize(deserializer)? {
        None => Ok(None),
        Some(Versions::Two(dialog)) => Ok(Some(*dialog)),
        Some(Versions::One(bytes)) => version1::read_dialog(&bytes)
            .map(Some)
            .ok_or_else(|| de::Error::custom("the dialog is malformed")),
    }
}

impl<'a> Record<'a> {
    /// The format version that [`encode`](Self::encode) writes.
    pub const VERSION: u8 = envelope::VERSION;

    /// The record of a session, with its dialog if one is open in the program behind `names`.
    pub fn new(session: &'a Session, names: &impl Names) -> Self {
        let mut record = Self::without_dialog(session);
        if session.dialog.waiting_for == Some(names.fingerprint()) {
            record.dialog = StoredDialog::new(&session.dialog, names);
        }
        record
    }

    /// The record of all that outlives a session's dialog.
    pub fn without_dialog(session: &'a Session) -> Self {
        Self {
            flags: session.flags.user_flags(),
            language: session.language,
            data: Cow::Borrowed(&session.data),
            turns: session.turns,
            path: session.path.into(),
            call: session
                .call
                .as_deref()
                .map(|call| Box::new(Cow::Borrowed(call))),
            dialog: None,
        }
    }

    /// The bytes to store.
    pub fn encode(&self) -> Result<Vec<u8>, RecordError> {
        envelope::seal(self, USUAL_BYTES + self.data.bytes())
    }

    /// Reads stored bytes.
    pub fn decode(bytes: &'a [u8]) -> Result<Self, RecordError> {
        let record = match envelope::open(bytes)? {
            (1, body) => Self::from_version1(envelope::decode(body)?),
            (_, body) => envelope::decode(body)?,
        };
        let user_flags = Flags::FIRST_USER..Flags::COUNT;
        if !record.flags().all(|flag| user_flags.contains(&flag)) {
            return Err(RecordError::Damaged("a flag is outside 8 to 1023"));
        }
        Ok(record)
    }

    fn from_version1(body: version1::Body) -> Self {
        Self {
            flags: body.flags,
            language: body.language,
            data: Cow::Owned(body.data),
            turns: body.turns,
            path: Hash64::default(),
            call: body.call.map(|call| Box::new(Cow::Owned(call.into()))),
            dialog: body.dialog.and_then(|bytes| version1::read_dialog(&bytes)),
        }
    }

    /// Makes a new session what the record holds. If code that the open dialog depends on has
    /// changed, the dialog is left out and all else stays.
    pub fn restore(mut self, session: &mut Session, names: &impl Names) {
        if let Some(dialog) = &mut self.dialog {
            match dialog.restore(&mut session.dialog, names) {
                Some(()) => session.dialog.waiting_for = Some(names.fingerprint()),
                None => session.dialog.end(),
            }
        }
        for flag in self.flags {
            session.flags.set(flag, true);
        }
        session.language = self.language;
        session.data = self.data.into_owned();
        session.turns = self.turns;
        session.path = self.path.into();
        session.call = self.call.map(|call| Box::new(call.into_owned()));
    }

    /// Drops the open dialog. All else stays.
    pub fn end_dialog(&mut self) {
        self.dialog = None;
    }

    /// Sets or clears one of the application's flags. Any other number changes nothing.
    pub fn set_flag(&mut self, flag: u32, on: bool) {
        self.flags.retain(|other| *other != flag);
        if on && (Flags::FIRST_USER..Flags::COUNT).contains(&flag) {
            self.flags.push(flag);
            self.flags.sort_unstable();
        }
    }

    /// Sets the language. `None` leaves it to the application's settings.
    pub fn set_language(&mut self, language: Option<Language>) {
        self.language = language;
    }

    /// The handlers' data, to change.
    pub fn data_mut(&mut self) -> &mut Data {
        self.data.to_mut()
    }

    /// What the front end remembers of the latest call, to change. It is made if there is none.
    pub fn call_mut(&mut self) -> &mut PhoneCall {
        self.call.get_or_insert_default().to_mut()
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

    /// What the front end remembers of the latest call.
    pub fn call(&self) -> Option<&PhoneCall> {
        self.call.as_deref().map(|call| &**call)
    }

    /// Whether a dialog is open.
    pub fn has_dialog(&self) -> bool {
        self.dialog.is_some()
    }

    /// Where the open dialog stands, if there is one.
    pub fn outline(&self) -> Result<Option<Outline>, RecordError> {
        match &self.dialog {
            Some(dialog) if !dialog.is_possible() => {
                Err(RecordError::Damaged("its dialog is malformed"))
            }
            dialog => Ok(dialog.as_ref().map(Outline::of)),
        }
    }
}

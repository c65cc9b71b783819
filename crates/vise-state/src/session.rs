use compact_str::CompactString;

use crate::store::Revision;
use crate::{Data, Dialog, Flags, Language, PhoneCall, SavedForm};

/// All that is kept for one subscriber.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Session {
    id: CompactString,
    /// The VM's flags, which last one turn, and the application's, which last as long as the session.
    pub flags: Flags,
    /// The language that a handler chose. `None` leaves it to the application's settings.
    pub language: Option<Language>,
    /// What handlers keep for this subscriber.
    pub data: Data,
    /// The dialog, open or not.
    pub dialog: Dialog,
    /// How many turns have been completed, over all dialogs.
    pub turns: u64,
    /// A hash of the way that the dialog has taken, with no answer in it that may be secret.
    /// Idempotency keys are derived from it.
    pub path: u64,
    /// Forms that were saved and are not in a store yet. They are not part of the record, and
    /// must be stored before it.
    pub saved_forms: Vec<SavedForm>,
    /// What the front end remembers of the latest call.
    pub call: Option<Box<PhoneCall>>,
    /// The revision that this session was loaded at or last saved as. Not part of the record.
    pub revision: Option<Revision>,
}

impl Session {
    /// The session of a subscriber who has never dialled. The id is usually the phone number.
    pub fn new(id: impl AsRef<str>) -> Self {
        Self {
            id: id.as_ref().into(),
            flags: Flags::default(),
            language: None,
            data: Data::default(),
            dialog: Dialog::default(),
            turns: 0,
            path: 0,
            saved_forms: Vec::new(),
            call: None,
            revision: None,
        }
    }

    /// The id under which the session is stored.
    pub fn id(&self) -> &str {
        &self.id
    }
}

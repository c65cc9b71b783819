use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use vise_transfer::results::Format;
use vise_transfer::{Event, Import, Records, Summary, Time};

use crate::change::Change;
use crate::error::AdminError;
use crate::funnel::{Detail, Funnel};
use crate::session::{SessionRow, SessionView, Values};

/// The operations on a service's store. Those that write wait for a turn in progress to finish.
///
/// An id that no session has is read as a gateway's number would be, so `254700000001` finds
/// `+254700000001`. Only [`create`](Self::create) takes its id as it is.
pub trait Admin {
    /// Visits every session, or every record that was set aside.
    fn list(
        &self,
        records: Records,
        visit: &mut dyn FnMut(SessionRow) -> io::Result<()>,
    ) -> Result<(), AdminError>;

    /// Reads one session.
    fn session(&self, id: &str, values: Values) -> Result<SessionView, AdminError>;

    /// Applies all of a change or none of it, and gives the session as it then is, masked.
    fn change(
        &self,
        id: &str,
        change: &Change,
        if_missing: IfMissing,
    ) -> Result<SessionView, AdminError>;

    /// Stores an encoded record as a session, and says whether an old one was set aside for it.
    fn create(&self, id: &str, record: &[u8], if_exists: IfExists) -> Result<bool, AdminError>;

    /// Removes a session. It fails if there was nothing to remove.
    fn delete(&self, id: &str, erase: Erase) -> Result<Deleted, AdminError>;

    /// Moves a record out of the way, so that its subscriber starts afresh.
    fn set_aside(&self, id: &str) -> Result<(), AdminError>;

    /// Writes a backup.
    fn export(
        &self,
        records: Records,
        out: &mut dyn Write,
        on_event: &mut dyn FnMut(Event<'_>),
    ) -> Result<Summary, AdminError>;

    /// Begins an import.
    fn import(&self) -> Import<'_>;

    /// Lists the forms that have submissions, by name.
    fn forms(&self) -> Result<Vec<FormSummary>, AdminError>;

    /// Writes a form's submissions from a time on.
    fn results(
        &self,
        form: &str,
        since: Time,
        format: Format,
        out: &mut dyn Write,
    ) -> Result<(), AdminError>;

    /// Adds up the screens' counts from the start of a time's day on.
    fn funnel(&self, since: Time, detail: Detail) -> Result<Funnel, AdminError>;
}

/// What a change does when there is no such session.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IfMissing {
    /// It creates the session.
    Create,
    /// It fails.
    Fail,
}

/// What creating a session does when there is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IfExists {
    /// It sets the old record aside, damaged or not.
    Replace,
    /// It fails.
    Fail,
}

/// What deleting removes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Erase {
    /// The session alone.
    Session,
    /// The session, and the subscriber's submissions to every form.
    SessionAndSubmissions,
}

/// What was removed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Deleted {
    /// The session id.
    pub id: String,
    /// Whether there was a session.
    pub session: bool,
    /// How many submissions were erased.
    pub submissions: u64,
}

/// A form that has submissions.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FormSummary {
    /// The form's name.
    pub form: String,
    /// How many submissions the store holds.
    pub submissions: u64,
}

use std::io::{self, Write};
use std::time::{Duration, Instant};

use pollster::block_on;
use vise_engine::Application;
use vise_state::{Record, RecordError, Session};
use vise_store::{Acquired, LeaseStore, StoreError, Stored};
use vise_transfer::results::{self, Format};
use vise_transfer::{Event, Import, Records, Summary, Time};
use vise_vm::flow::Instruction;

use crate::admin::{Admin, Deleted, Erase, FormSummary, IfExists, IfMissing};
use crate::change::Change;
use crate::error::AdminError;
use crate::funnel::{Detail, Funnel};
use crate::session::{SessionRow, SessionView, Values};

/// For how long a change holds a session's lease at most.
const LEASE_TERM: Duration = Duration::from_secs(5);

/// The first and the longest pause between tries for a session that is in a turn.
const PAUSES: (Duration, Duration) = (Duration::from_millis(2), Duration::from_millis(50));

/// The operations, done on a store that this process has open.
#[derive(Clone, Copy)]
#[must_use]
pub struct Local<'a> {
    store: &'a dyn LeaseStore,
    application: Option<&'a Application>,
    country_code: Option<u16>,
    patience: Duration,
    expiry: Expiry,
}

/// When a changed session expires.
#[derive(Clone, Copy)]
enum Expiry {
    Unchanged,
    /// It expires as it would after a turn of a server with this retention.
    Renewed(Option<Duration>),
}

impl<'a> Local<'a> {
    /// How long a write waits for a turn by default, which is longer than a default server's lease.
    pub const PATIENCE: Duration = Duration::from_secs(12);

    /// The operations on this store. A change leaves a session's time of expiry as it was.
    pub fn new(store: &'a dyn LeaseStore) -> Self {
        Self {
            store,
            application: None,
            country_code: None,
            patience: Self::PATIENCE,
            expiry: Expiry::Unchanged,
        }
    }

    /// Sets the application, which gives flags their names and the funnel its order.
    pub fn application(self, application: Option<&'a Application>) -> Self {
        Self {
            application,
            ..self
        }
    }

    /// Sets the country of numbers in national form.
    pub fn country_code(self, country_code: Option<u16>) -> Self {
        Self {
            country_code,
            ..self
        }
    }

    /// Sets how long a write waits for a turn before it fails with [`StoreError::Busy`].
    pub fn patience(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// Makes a change write as a server's turn does: under the lease, and with this retention.
    pub fn retention(self, retention: Option<Duration>) -> Self {
        let expiry = Expiry::Renewed(retention);
        Self { expiry, ..self }
    }

    /// The id under which a subscriber's session is, or would be, stored.
    pub fn stored_id(&self, given: &str) -> Result<String, AdminError> {
        vise_store::check_id(given)?;
        let usual = vise_state::session_id(given, self.country_code);
        if usual == given {
            return Ok(usual);
        }
        match self.store.load(given) {
            Ok(None) => Ok(usual),
            Ok(Some(_)) | Err(StoreError::Damaged) => Ok(given.to_owned()),
            Err(error) => Err(error.into()),
        }
    }

    /// Tries again for as long as a turn is in the way.
    fn between_turns<T>(
        &self,
        mut work: impl FnMut() -> Result<T, AdminError>,
    ) -> Result<T, AdminError> {
        let (start, (mut pause, longest)) = (Instant::now(), PAUSES);
        loop {
            match work() {
                Err(AdminError::Store(StoreError::Busy | StoreError::Conflict))
                    if start.elapsed() < self.patience =>
                {
                    std::thread::sleep(pause);
                    pause = longest.min(pause * 2);
                }
                outcome => return outcome,
            }
        }
    }

    /// Replaces a record with what `edit` makes of it, and gives the new one.
    fn rewrite(
        &self,
        id: &str,
        edit: impl Fn(Option<&Stored>) -> Result<Vec<u8>, AdminError>,
    ) -> Result<Vec<u8>, AdminError> {
        let Expiry::Renewed(retention) = self.expiry else {
            // Only `save` keeps the time of expiry. It fails during a turn, and after one that came between.
            let stored = self.store.load(id)?;
            let record = edit(stored.as_ref())?;
            self.store
                .save(id, stored.map(|stored| stored.revision), record.clone())?;
            return Ok(record);
        };
        let Acquired::Granted { lease, stored } = block_on(self.store.acquire(id, LEASE_TERM))?
        else {
            return Err(StoreError::Busy.into());
        };
        let written = edit(stored.as_ref()).and_then(|record| {
            block_on(self.store.commit(&lease, record.clone(), retention))?;
            Ok(record)
        });
        if written.is_err() {
            // If this fails too, the lease expires.
            let _ = block_on(self.store.release(&lease));
        }
        written
    }

    fn view(&self, id: &str, bytes: &[u8], values: Values) -> Result<SessionView, AdminError> {
        let view = Record::decode(bytes).and_then(|record| SessionView::new(id, &record, values));
        let mut view = view.map_err(in_session(id))?;
        if let Some(application) = self.application {
            view.name_flags(&application.settings().flags);
        }
        Ok(view)
    }

    /// Whether one of the application's flows saves this form.
    fn is_saved_by_a_flow(&self, form: &str) -> bool {
        self.application
            .map(Application::program)
            .is_some_and(|program| {
                let mut instructions = program
                    .nodes()
                    .filter_map(|node| program.flow(node))
                    .flatten();
                instructions.any(
                    |instruction| matches!(instruction, Instruction::Save(saved) if saved == form),
                )
            })
    }
}

impl Admin for Local<'_> {
    fn list(
        &self,
        records: Records,
        visit: &mut dyn FnMut(SessionRow) -> io::Result<()>,
    ) -> Result<(), AdminError> {
        vise_transfer::for_each_record(self.store, records, |id, bytes| {
            visit(SessionRow::new(id, bytes)).map_err(AdminError::Output)
        })
    }

    fn session(&self, id: &str, values: Values) -> Result<SessionView, AdminError> {
        let id = self.stored_id(id)?;
        match self.store.load(&id)? {
            Some(stored) => self.view(&id, &stored.record, values),
            None => Err(AdminError::NoSession(id)),
        }
    }

    fn change(
        &self,
        id: &str,
        change: &Change,
        if_missing: IfMissing,
    ) -> Result<SessionView, AdminError> {
        let id = &self.stored_id(id)?;
        let new = Session::new(id);
        let edit = |stored: Option<&Stored>| {
            let mut record = match (stored, if_missing) {
                (Some(stored), _) => Record::decode(&stored.record).map_err(in_session(id))?,
                (None, IfMissing::Create) => Record::without_dialog(&new),
                (None, IfMissing::Fail) => return Err(AdminError::NoSession(id.clone())),
            };
            change.apply(&mut record, self.application)?;
            record
                .outline()
                .and_then(|_| record.encode())
                .map_err(in_session(id))
        };
        let record = self.between_turns(|| self.rewrite(id, edit))?;
        self.view(id, &record, Values::Masked)
    }

    fn create(&self, id: &str, record: &[u8], if_exists: IfExists) -> Result<bool, AdminError> {
        let record = Record::decode(record).and_then(|record| record.outline().map(|_| record));
        let mut record = record.map_err(|_| {
            AdminError::Invalid(
                "the record is not one that this vise reads; use one release on both sides".into(),
            )
        })?;
        let refuse = || AdminError::Exists(id.to_owned());
        let was_set_aside = self.between_turns(|| {
            let old = match self.store.load(id) {
                Ok(None) => return Ok(false),
                Err(StoreError::Damaged) => None,
                loaded => loaded?,
            };
            if if_exists == IfExists::Fail {
                return Err(refuse());
            }
            if let Some(old) = old
                .as_ref()
                .and_then(|old| Record::decode(&old.record).ok())
            {
                keep_earlier_calls(&old, &mut record);
            }
            Ok(self.store.set_aside(id)?)
        })?;
        self.between_turns(|| {
            self.rewrite(id, |stored| match stored {
                Some(_) => Err(refuse()),
                None => record.encode().map_err(in_session(id)),
            })
        })?;
        Ok(was_set_aside)
    }

    fn delete(&self, id: &str, erase: Erase) -> Result<Deleted, AdminError> {
        let (given, id) = (id, self.stored_id(id)?);
        // The session goes first, since a turn that is waited for may yet save a form.
        let session = self.between_turns(|| Ok(self.store.delete(&id)?))?;
        let mut submissions = 0;
        if erase == Erase::SessionAndSubmissions {
            submissions += self.store.erase_submissions(&id)?;
            // Submissions can outlast the session that showed which form of the id was in use.
            if given != id {
                submissions += self.store.erase_submissions(given)?;
            }
        }
        if !session && submissions == 0 {
            return Err(AdminError::NoSession(id));
        }
        Ok(Deleted {
            id,
            session,
            submissions,
        })
    }

    fn set_aside(&self, id: &str) -> Result<(), AdminError> {
        let id = self.stored_id(id)?;
        let was_there = self.between_turns(|| Ok(self.store.set_aside(&id)?))?;
        was_there.then_some(()).ok_or(AdminError::NoSession(id))
    }

    fn export(
        &self,
        records: Records,
        out: &mut dyn Write,
        on_event: &mut dyn FnMut(Event<'_>),
    ) -> Result<Summary, AdminError> {
        Ok(vise_transfer::export(self.store, records, out, on_event)?)
    }

    fn import(&self) -> Import<'_> {
        Import::new(self.store)
    }

    fn forms(&self) -> Result<Vec<FormSummary>, AdminError> {
        let forms = self.store.forms()?.into_iter().map(|form| FormSummary {
            form: form.name,
            submissions: form.submissions,
        });
        Ok(forms.collect())
    }

    fn results(
        &self,
        form: &str,
        since: Time,
        format: Format,
        out: &mut dyn Write,
    ) -> Result<(), AdminError> {
        vise_store::check_name(form)?;
        if !self.is_saved_by_a_flow(form) && self.store.latest_submissions(form, 1)?.is_empty() {
            return Err(AdminError::NoForm(form.to_owned()));
        }
        Ok(results::write(self.store, form, since, format, out)?)
    }

    fn funnel(&self, since: Time, detail: Detail) -> Result<Funnel, AdminError> {
        // Tomorrow is included, since a server's clock may be ahead of this one.
        let days = since.day()..=since.day().max(Time::now().day() + 1);
        Ok(Funnel::new(
            &self.store.counts(days)?,
            self.application,
            detail,
        ))
    }
}

/// What a server knew of earlier calls stops their requests from being applied again.
fn keep_earlier_calls(old: &Record<'_>, new: &mut Record<'_>) {
    let Some(old) = old.call() else { return };
    let call = new.call_mut();
    (call.mark, call.position, call.requests) = (old.mark, old.position, old.requests);
    call.earlier.clone_from(&old.earlier);
}

fn in_session(id: &str) -> impl Fn(RecordError) -> AdminError {
    move |cause| AdminError::Record(id.to_owned(), cause)
}

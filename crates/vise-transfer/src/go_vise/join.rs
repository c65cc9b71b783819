//! Joins each subscriber's entries into one session.

use vise_state::{Record, Session};

use super::entry::{Content, Entry};
use super::sort::Sorted;
use crate::error::TransferError;
use crate::report::{Reporter, Tally};
use crate::writer::Writer;

const DISAGREES: &str = "it differs from another entry for the same subscriber, which is kept";

pub(super) fn write_sessions(
    entries: Sorted,
    source_names: &[String],
    writer: &mut Writer<'_>,
    reporter: &mut Reporter<'_>,
) -> Result<(), TransferError> {
    let (mut stateless, mut merged) = (Tally::default(), Tally::default());
    let mut entries = entries.peekable();
    while let Some(first) = entries.next() {
        let first = first.map_err(TransferError::TemporaryFile)?;
        let (id, mut subscriber) = (first.id.clone(), Subscriber::new(&first));
        // An error is taken too, so that a session is never written with entries missing.
        let belongs =
            |next: &std::io::Result<Entry>| next.as_ref().map_or(true, |next| next.id == id);
        let others = std::iter::from_fn(|| entries.next_if(belongs));
        for entry in std::iter::once(Ok(first)).chain(others) {
            let entry = entry.map_err(TransferError::TemporaryFile)?;
            if let Err(reason) = subscriber.add(&entry) {
                reporter.refuse(&describe(&entry, source_names), &reason);
            }
        }
        if !subscriber.has_state {
            stateless.add(&format_args!("{id:?}"));
        }
        if subscriber.has_several_spellings {
            merged.add(&format_args!("{id:?}"));
        }
        match Record::without_dialog(&subscriber.session).encode() {
            Ok(record) => writer.add(id, record, reporter)?,
            Err(error) => reporter.refuse(&format!("session {id:?}"), &error.to_string()),
        }
    }
    stateless.warn(
        reporter,
        "scopes with data and no state become sessions with no flags or language",
    );
    merged.warn(
        reporter,
        "ids that are one phone number, written in different ways, become one session",
    );
    Ok(())
}

struct Subscriber {
    session: Session,
    has_state: bool,
    first_spelling: Option<String>,
    has_several_spellings: bool,
}

impl Subscriber {
    fn new(first: &Entry) -> Self {
        Self {
            session: Session::new(&first.id),
            has_state: false,
            first_spelling: first.other_spelling.clone(),
            has_several_spellings: false,
        }
    }

    /// Adds an entry, or says why it is left out. An exact copy of an earlier one is no error.
    fn add(&mut self, entry: &Entry) -> Result<(), String> {
        self.has_several_spellings |= entry.other_spelling != self.first_spelling;
        let session = &mut self.session;
        let agrees = match &entry.content {
            Content::State { flags, language } => {
                let flags = flags.iter().copied().collect();
                if !self.has_state {
                    (self.has_state, session.flags, session.language) = (true, flags, *language);
                    return Ok(());
                }
                session.flags == flags && session.language == *language
            }
            Content::Data { name, value } => match session.data.get(name) {
                Some(earlier) => earlier == value,
                None => {
                    return session
                        .data
                        .set(name, value)
                        .map_err(|full| full.to_string());
                }
            },
        };
        agrees.then_some(()).ok_or_else(|| DISAGREES.to_owned())
    }
}

/// Names an entry by the id that go-vise gave it.
fn describe(entry: &Entry, source_names: &[String]) -> String {
    let scope = entry.other_spelling.as_ref().unwrap_or(&entry.id);
    let (scope, source) = (scope.escape_debug(), &source_names[entry.source]);
    match &entry.content {
        Content::State { .. } => format!("the state `{scope}` of {source}"),
        Content::Data { name, .. } => {
            let name = name.as_bytes().escape_ascii();
            format!("the data `{scope}.{name}` of {source}")
        }
    }
}

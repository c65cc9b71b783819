//! The lines of an export: one JSON object for each session or submission.

use std::borrow::Cow;
use std::io::{self, BufRead, Read, Write};

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use vise_state::{Language, Record, RecordError, SavedForm, ValueText};
use vise_store::{MAX_RECORD_BYTES, StoreError, Submission};

use crate::error::TransferError;
use crate::{hex, json, utf8};

/// The longest line of an export. JSON takes at most six bytes for one byte of a record.
pub const MAX_LINE_BYTES: u64 = 8 * MAX_RECORD_BYTES as u64;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Line<'a, R> {
    /// Only a submission has it.
    #[serde(skip_serializing_if = "Option::is_none")]
    form: Option<Origin>,
    #[serde(borrow)]
    id: Cow<'a, str>,
    /// The format version of `session` or `submission`.
    #[serde(skip_serializing_if = "Option::is_none")]
    version: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    session: Option<R>,
    #[serde(skip_serializing_if = "Option::is_none")]
    submission: Option<R>,
    /// In hexadecimal, bytes that could not be read, so that they are not lost.
    #[serde(skip_serializing_if = "Option::is_none")]
    unreadable: Option<String>,
}

/// Which form was filled in, when, and by whom.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Origin {
    name: String,
    time_ms: u64,
    subscriber: String,
}

/// The answers are a list of pairs, since tools reorder the keys of an object.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Answers {
    language: Option<Language>,
    answers: Vec<(String, ValueText)>,
}

/// What a line holds, as a store takes it.
pub(crate) enum Item {
    Session(String, Vec<u8>),
    Submission(Submission),
}

/// Why a line is not imported. serde's own messages are left out, since they may quote a value.
#[derive(Debug, thiserror::Error)]
pub(crate) enum LineError {
    #[error("it is over the limit of {0} bytes")]
    TooLong(u64),
    #[error("it is not as `vise session export` writes it, at column {0}")]
    Malformed(usize),
    #[error("its `session` is not as `vise session export` writes it")]
    MalformedSession,
    #[error("its `submission` is not as `vise session export` writes it")]
    MalformedSubmission,
    #[error("its `unreadable` is not hexadecimal")]
    NotHexadecimal,
    #[error("it needs `version` with `session` or `submission`, or else `unreadable`")]
    Incomplete,
    #[error("it has format version {0}; upgrade vise")]
    NewerVersion(u8),
    #[error(transparent)]
    Record(#[from] RecordError),
    #[error(transparent)]
    Store(#[from] StoreError),
}

/// Writes a session's line. If the bytes are no record, it also returns a warning.
pub(crate) fn write_session(id: &str, bytes: &[u8], out: impl Write) -> io::Result<Option<String>> {
    let record = Record::decode(bytes);
    let warning = record
        .as_ref()
        .err()
        .map(|error| format!("session {id:?} is exported as it is: {error}"));
    let line = Line {
        form: None,
        id: id.into(),
        version: record.is_ok().then_some(Record::VERSION),
        unreadable: record.is_err().then(|| hex::encode(bytes)),
        session: record.ok(),
        submission: None,
    };
    json::write_line(&line, out).map(|()| warning)
}

/// Writes a submission's line. If its answers cannot be read, it also returns a warning.
pub(crate) fn write_submission(
    submission: &Submission,
    out: impl Write,
) -> io::Result<Option<String>> {
    let (id, saved) = (submission.id, SavedForm::decode(submission));
    let warning = saved
        .as_ref()
        .err()
        .map(|error| format!("submission {id} is exported as it is: {error}"));
    let line = Line {
        form: Some(Origin {
            name: submission.form.clone(),
            time_ms: submission.time_ms,
            subscriber: submission.subscriber.clone(),
        }),
        id: id.to_string().into(),
        version: saved.is_ok().then_some(SavedForm::VERSION),
        unreadable: saved.is_err().then(|| hex::encode(&submission.body)),
        session: None,
        submission: saved.ok().map(|saved| Answers {
            language: saved.language,
            answers: saved.answers,
        }),
    };
    json::write_line(&line, out).map(|()| warning)
}

/// Visits each line that is not blank, with its number.
pub(crate) fn for_each(
    export: impl Read,
    mut visit: impl FnMut(u64, Result<&[u8], LineError>) -> Result<(), TransferError>,
) -> Result<(), TransferError> {
    let mut reader = utf8::reader(export);
    let mut text = Vec::new();
    for number in 1u64.. {
        text.clear();
        let mut bounded = reader.by_ref().take(MAX_LINE_BYTES);
        let length = bounded.read_until(b'\n', &mut text);
        match length.map_err(TransferError::ReadExport)? as u64 {
            0 => break,
            MAX_LINE_BYTES if !text.ends_with(b"\n") => {
                let skipped = reader.skip_until(b'\n');
                skipped.map_err(TransferError::ReadExport)?;
                visit(number, Err(LineError::TooLong(MAX_LINE_BYTES)))?;
            }
            _ if text.trim_ascii().is_empty() => {}
            _ => visit(number, Ok(&text))?,
        }
    }
    Ok(())
}

pub(crate) fn read(text: &[u8]) -> Result<Item, LineError> {
    let mut line = parse(text)?;
    match line.form.take() {
        Some(origin) => read_submission(origin, line).map(Item::Submission),
        None => read_session(line),
    }
}

/// Whether a line is a submission's, and whether it holds bytes that could not be read. This works
/// on the lines of a later release too.
pub(crate) fn classify(text: &[u8]) -> Result<Kind<'_>, LineError> {
    serde_json::from_slice(text).map_err(|error| LineError::Malformed(error.column()))
}

#[derive(Deserialize)]
pub(crate) struct Kind<'a> {
    #[serde(borrow)]
    pub(crate) form: Option<&'a RawValue>,
    #[serde(borrow)]
    pub(crate) unreadable: Option<&'a RawValue>,
}

fn parse(text: &[u8]) -> Result<Line<'_, &RawValue>, LineError> {
    serde_json::from_slice(text).map_err(|error| LineError::Malformed(error.column()))
}

fn read_session(line: Line<'_, &RawValue>) -> Result<Item, LineError> {
    vise_store::check_id(&line.id)?;
    let bytes = match (line.version, line.session, line.submission, line.unreadable) {
        (Some(1..=Record::VERSION), Some(session), None, None) => {
            let record: Record<'_> =
                serde_json::from_str(session.get()).map_err(|_| LineError::MalformedSession)?;
            let bytes = record.encode()?;
            Record::decode(&bytes)?.outline()?;
            bytes
        }
        (Some(version), ..) if version > Record::VERSION => {
            return Err(LineError::NewerVersion(version));
        }
        (None, None, None, Some(text)) => hex::decode(&text).ok_or(LineError::NotHexadecimal)?,
        _ => return Err(LineError::Incomplete),
    };
    vise_store::check_record(&bytes)?;
    Ok(Item::Session(line.id.into_owned(), bytes))
}

fn read_submission(origin: Origin, line: Line<'_, &RawValue>) -> Result<Submission, LineError> {
    let Origin {
        name,
        time_ms,
        subscriber,
    } = origin;
    let id = line.id.parse()?;
    let submission = match (line.version, line.session, line.submission, line.unreadable) {
        (Some(1..=SavedForm::VERSION), None, Some(body), None) => {
            let Answers { language, answers } =
                serde_json::from_str(body.get()).map_err(|_| LineError::MalformedSubmission)?;
            SavedForm::new(name, id, time_ms, subscriber, language, answers).encode()?
        }
        (Some(version), ..) if version > SavedForm::VERSION => {
            return Err(LineError::NewerVersion(version));
        }
        (None, None, None, Some(text)) => {
            let body = hex::decode(&text).ok_or(LineError::NotHexadecimal)?;
            Submission::new(name, id, time_ms, subscriber, body)
        }
        _ => return Err(LineError::Incomplete),
    };
    submission.check()?;
    Ok(submission)
}

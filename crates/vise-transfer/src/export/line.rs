//! One line of an export.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use vise_state::{Record, RecordError};
use vise_store::StoreError;

use crate::hex;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Line<'a, R> {
    #[serde(borrow)]
    id: Cow<'a, str>,
    /// The format version of `session`.
    #[serde(skip_serializing_if = "Option::is_none")]
    version: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    session: Option<R>,
    /// In hexadecimal, a record that could not be read, so that it is not lost.
    #[serde(skip_serializing_if = "Option::is_none")]
    unreadable: Option<String>,
}

/// Why a line is not imported. serde's own messages are left out, since they may quote a value.
#[derive(Debug, thiserror::Error)]
pub(super) enum LineError {
    #[error("it is over the limit of {0} bytes")]
    TooLong(u64),
    #[error("it is not as `vise session export` writes it, at column {0}")]
    Malformed(usize),
    #[error("its `session` is not as `vise session export` writes it")]
    MalformedSession,
    #[error("its `unreadable` is not hexadecimal")]
    NotHexadecimal,
    #[error("it needs `version` and `session`, or `unreadable`")]
    Incomplete,
    #[error("it has format version {0}; upgrade vise")]
    NewerVersion(u8),
    #[error(transparent)]
    Record(#[from] RecordError),
    #[error(transparent)]
    Store(#[from] StoreError),
}

/// Writes the line for a session, or for bytes that are not one.
pub(super) fn write(
    id: &str,
    record: Result<Record<'_>, &[u8]>,
    mut out: impl Write,
) -> io::Result<()> {
    let json = serde_json::to_string(&Line {
        id: id.into(),
        version: record.is_ok().then_some(Record::VERSION),
        unreadable: record.as_ref().err().copied().map(hex::encode),
        session: record.ok(),
    })?;
    // serde_json leaves DEL and the C1 controls as they are, and those can drive a terminal.
    let mut rest = json.as_str();
    while let Some((at, control)) = rest.char_indices().find(|(_, next)| next.is_control()) {
        write!(out, "{}\\u{:04x}", &rest[..at], u32::from(control))?;
        rest = &rest[at + control.len_utf8()..];
    }
    writeln!(out, "{rest}")
}

/// The id in a line, and the bytes to store.
pub(super) fn read(text: &[u8]) -> Result<(String, Vec<u8>), LineError> {
    let line: Line<'_, &RawValue> =
        serde_json::from_slice(text).map_err(|error| LineError::Malformed(error.column()))?;
    vise_store::check_id(&line.id)?;
    let bytes = match (line.version, line.session, line.unreadable) {
        (Some(1..=Record::VERSION), Some(session), None) => {
            let record: Record<'_> =
                serde_json::from_str(session.get()).map_err(|_| LineError::MalformedSession)?;
            let bytes = record.encode()?;
            Record::decode(&bytes)?.outline()?;
            bytes
        }
        (Some(version), ..) if version > Record::VERSION => {
            return Err(LineError::NewerVersion(version));
        }
        (None, None, Some(text)) => hex::decode(&text).ok_or(LineError::NotHexadecimal)?,
        _ => return Err(LineError::Incomplete),
    };
    vise_store::check_record(&bytes)?;
    Ok((line.id.into_owned(), bytes))
}

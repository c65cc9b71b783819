//! One line of an export.

use std::borrow::Cow;

use anyhow::{Context, Result, anyhow, bail};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use vise_state::Record;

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

/// The line for a session, or for the bytes that are not one.
pub(super) fn write(id: &str, record: Result<Record<'_>, &[u8]>) -> serde_json::Result<String> {
    let unreadable = record
        .as_ref()
        .err()
        .map(|bytes| bytes.iter().map(|byte| format!("{byte:02x}")).collect());
    let version = record.is_ok().then_some(Record::VERSION);
    crate::terminal::json_line(&Line {
        id: id.into(),
        version,
        session: record.ok(),
        unreadable,
    })
}

/// The id in a line, and the bytes to store.
pub(super) fn read(text: &[u8]) -> Result<(String, Vec<u8>)> {
    // serde's own messages may quote a value.
    let malformed = |error: serde_json::Error| {
        anyhow!(
            "it is not as `vise session export` writes it, at column {}",
            error.column()
        )
    };
    let line: Line<'_, &RawValue> = serde_json::from_slice(text).map_err(malformed)?;
    vise_state::store::check_id(&line.id)?;
    let bytes = match (line.version, line.session, line.unreadable) {
        (Some(Record::VERSION), Some(session), None) => {
            let record: Record<'_> = serde_json::from_str(session.get())
                .map_err(|_| anyhow!("its `session` is not as `vise session export` writes it"))?;
            let bytes = record.encode()?;
            Record::decode(&bytes)?.outline()?;
            bytes
        }
        (Some(version), ..) if version > Record::VERSION => {
            bail!("it has format version {version}; upgrade vise")
        }
        (None, None, Some(hex)) => from_hex(&hex).context("its `unreadable` is not hexadecimal")?,
        _ => bail!("it needs `version` and `session`, or `unreadable`"),
    };
    vise_state::store::check_record(&bytes)?;
    Ok((line.id.into_owned(), bytes))
}

fn from_hex(hex: &str) -> Option<Vec<u8>> {
    (0..hex.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(hex.get(at..at + 2)?, 16).ok())
        .collect()
}

//! Writes a backup of a store.

use std::io::{self, BufWriter, Read, Write};

use vise_store::{Store, StoreError};

use crate::error::TransferError;
use crate::line::{self, Item, LineError};
use crate::report::{Event, Reporter, Summary};
use crate::scan::{Records, for_each_record, for_each_submission};

/// Writes a store's records as JSON Lines, with nothing masked. The submissions follow the live sessions.
///
/// What cannot be read is written byte for byte, with a warning.
pub fn export(
    store: &dyn Store,
    records: Records,
    out: impl Write,
    on_event: &mut dyn FnMut(Event<'_>),
) -> Result<Summary, TransferError> {
    let (mut out, mut reporter) = (BufWriter::new(out), Reporter::new(on_event));
    for_each_record(store, records, |id, bytes| {
        report(line::write_session(id, bytes, &mut out), &mut reporter)?;
        reporter.count_written(1);
        Ok::<_, TransferError>(())
    })?;
    let forms = match (records, store.forms()) {
        (Records::SetAside, _) | (_, Err(StoreError::Unsupported(_))) => Vec::new(),
        (Records::Live, forms) => forms?,
    };
    for form in forms {
        for_each_submission(store, &form.name, 0, |submission| {
            report(line::write_submission(submission, &mut out), &mut reporter)?;
            reporter.count_submissions(1);
            Ok::<_, TransferError>(())
        })?;
    }
    out.flush().map_err(TransferError::WriteExport)?;
    Ok(reporter.summary)
}

/// Copies what [`export`] writes in another process, with the events and counts that it gives there.
pub fn copy_export(
    export: impl Read,
    out: impl Write,
    on_event: &mut dyn FnMut(Event<'_>),
) -> Result<Summary, TransferError> {
    let (mut out, mut reporter) = (BufWriter::new(out), Reporter::new(on_event));
    line::for_each(export, |number, text| {
        let malformed = |error: LineError| {
            TransferError::ReadExport(io::Error::other(format!("line {number}: {error}")))
        };
        let text = text.map_err(malformed)?;
        let kind = line::classify(text).map_err(malformed)?;
        out.write_all(text).map_err(TransferError::WriteExport)?;
        if kind.unreadable.is_some() {
            let written = match line::read(text).map_err(malformed)? {
                Item::Session(id, bytes) => line::write_session(&id, &bytes, io::sink()),
                Item::Submission(submission) => line::write_submission(&submission, io::sink()),
            };
            report(written, &mut reporter)?;
        }
        match kind.form {
            Some(_) => reporter.count_submissions(1),
            None => reporter.count_written(1),
        }
        Ok(())
    })?;
    out.flush().map_err(TransferError::WriteExport)?;
    Ok(reporter.summary)
}

fn report(
    written: io::Result<Option<String>>,
    reporter: &mut Reporter<'_>,
) -> Result<(), TransferError> {
    if let Some(warning) = written.map_err(TransferError::WriteExport)? {
        reporter.warn(&warning);
    }
    Ok(())
}

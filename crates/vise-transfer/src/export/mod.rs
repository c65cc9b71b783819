//! An export: one line of JSON for each session.

mod line;

use std::io::{BufRead, BufWriter, Read, Write};

use vise_state::Record;
use vise_store::{MAX_RECORD_BYTES, Store};

use crate::error::TransferError;
use crate::report::{Event, Reporter};
use crate::scan::{Records, for_each_record};
use crate::utf8;
use crate::writer::Writer;
use line::LineError;

/// The longest line of an export. JSON takes at most six bytes for one byte of a record.
pub const MAX_LINE_BYTES: u64 = 8 * MAX_RECORD_BYTES as u64;

/// Writes a store's records as JSON Lines, with nothing masked, and returns how many there were.
///
/// A record that cannot be read is written byte for byte, with a warning.
pub fn export(
    store: &dyn Store,
    records: Records,
    out: impl Write,
    on_event: &mut dyn FnMut(Event<'_>),
) -> Result<u64, TransferError> {
    let (mut out, mut count) = (BufWriter::new(out), 0);
    for_each_record(store, records, |id, bytes| {
        let record = Record::decode(bytes).map_err(|error| {
            let warning = format!("session {id:?} is exported as it is: {error}");
            on_event(Event::Warning(&warning));
            bytes
        });
        line::write(id, record, &mut out).map_err(TransferError::WriteExport)?;
        count += 1;
        on_event(Event::Written(count));
        Ok::<_, TransferError>(())
    })?;
    out.flush().map_err(TransferError::WriteExport)?;
    Ok(count)
}

pub(crate) fn read(
    export: impl Read,
    writer: &mut Writer<'_>,
    reporter: &mut Reporter<'_>,
) -> Result<(), TransferError> {
    let mut reader = utf8::reader(export);
    let mut text = Vec::new();
    for number in 1u64.. {
        text.clear();
        let mut bounded = reader.by_ref().take(MAX_LINE_BYTES);
        let length = bounded.read_until(b'\n', &mut text);
        let session = match length.map_err(TransferError::ReadExport)? as u64 {
            0 => break,
            MAX_LINE_BYTES if !text.ends_with(b"\n") => {
                let skipped = reader.skip_until(b'\n');
                skipped.map_err(TransferError::ReadExport)?;
                Err(LineError::TooLong(MAX_LINE_BYTES))
            }
            _ if text.trim_ascii().is_empty() => continue,
            _ => line::read(&text),
        };
        match session {
            Ok((id, record)) => writer.add(id, record, reporter)?,
            Err(error) => reporter.refuse(&format!("line {number}"), &error.to_string()),
        }
    }
    Ok(())
}

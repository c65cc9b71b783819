//! A form's submissions, as a table for a spreadsheet or as JSON Lines.
//!
//! ```
//! use vise_state::SavedForm;
//! use vise_store::{MemoryStore, Store, SubmissionId};
//! use vise_transfer::Time;
//! use vise_transfer::results::{self, Format};
//!
//! let store = MemoryStore::new();
//! let answers = vec![("crop".to_owned(), "=maize".into())];
//! let saved = SavedForm::new("harvest", SubmissionId(7), 0, "+254700000001", None, answers);
//! store.add_submission(&saved.encode()?)?;
//!
//! let mut csv = Vec::new();
//! results::write(&store, "harvest", Time::default(), Format::Csv, &mut csv)?;
//! assert!(csv.ends_with(b",'+254700000001,,'=maize\r\n"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cell;
mod row;
mod table;

use std::io::{BufWriter, Write};

use vise_store::Store;

use crate::error::TransferError;
use crate::json;
use crate::scan::for_each_submission;
use crate::time::Time;
pub use row::Row;
pub use table::MAX_COLUMNS;

/// How results are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A table whose cells a spreadsheet shows as they were typed.
    Csv,
    /// One [`Row`] to a line, with every value exactly as it was saved.
    JsonLines,
}

impl Format {
    /// The extension of such a file: `csv` or `jsonl`.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::JsonLines => "jsonl",
        }
    }

    /// The format that has this extension.
    pub fn from_extension(extension: &str) -> Option<Self> {
        let mut formats = [Self::Csv, Self::JsonLines].into_iter();
        formats.find(|format| format.extension() == extension)
    }
}

/// Writes a form's submissions from a time on, the oldest first. Memory does not grow with their number.
pub fn write(
    store: &dyn Store,
    form: &str,
    since: Time,
    format: Format,
    out: impl Write,
) -> Result<(), TransferError> {
    if format == Format::Csv {
        return table::write(store, form, since, out);
    }
    let mut out = BufWriter::new(out);
    for_each_submission(store, form, since.millis(), |submission| {
        json::write_line(&Row::new(submission), &mut out).map_err(TransferError::WriteResults)
    })?;
    out.flush().map_err(TransferError::WriteResults)
}

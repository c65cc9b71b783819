//! Results as CSV. The header needs every answer's name, so the submissions are read twice.

use std::collections::HashMap;
use std::io::{self, Write};

use vise_state::{Language, SavedForm};
use vise_store::{Store, SubmissionId};

use super::cell::as_text;
use super::row::Row;
use crate::error::TransferError;
use crate::scan::for_each_submission;
use crate::time::Time;

/// The most columns in a table, which is what Excel and LibreOffice hold.
pub const MAX_COLUMNS: usize = 16_384;

const FIXED_COLUMNS: [&str; 4] = ["id", "time", "subscriber", "language"];

/// A last column that is there only if some submission cannot be read.
const ERROR_COLUMN: &str = "error";

/// Without it, Excel reads a file in the machine's legacy encoding.
const BYTE_ORDER_MARK: &str = "\u{feff}";

pub(super) fn write(
    store: &dyn Store,
    form: &str,
    since: Time,
    mut out: impl Write,
) -> Result<(), TransferError> {
    let columns = Columns::find(store, form, since)?;
    out.write_all(BYTE_ORDER_MARK.as_bytes())
        .map_err(TransferError::WriteResults)?;
    let mut table = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .from_writer(out);
    write_cells(&mut table, columns.header().iter().map(String::as_str))?;
    for_each_submission(store, form, since.millis(), |submission| {
        // What was saved after the first reading is left for the next export.
        if Some((submission.time_ms, submission.id)) > columns.last {
            return Ok(());
        }
        match columns.cells(&Row::new(submission)) {
            Some(cells) => write_cells(&mut table, cells),
            None => Ok(()),
        }
    })?;
    table.flush().map_err(TransferError::WriteResults)
}

fn write_cells<'a>(
    table: &mut csv::Writer<impl Write>,
    cells: impl IntoIterator<Item = &'a str>,
) -> Result<(), TransferError> {
    let cells: Vec<_> = cells.into_iter().map(as_text).collect();
    let written = table.write_record(cells.iter().map(|cell| cell.as_bytes()));
    written.map_err(|error| {
        TransferError::WriteResults(match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            _ => io::Error::other("a row does not match the header"),
        })
    })
}

#[derive(Default)]
struct Columns {
    /// Each answer's place among the answers, in the order in which they first appear.
    places: HashMap<String, usize>,
    has_errors: bool,
    /// The time and id of the last submission that was read.
    last: Option<(u64, SubmissionId)>,
}

impl Columns {
    fn find(store: &dyn Store, form: &str, since: Time) -> Result<Self, TransferError> {
        let mut columns = Self::default();
        for_each_submission(store, form, since.millis(), |submission| {
            columns.last = Some((submission.time_ms, submission.id));
            let saved = SavedForm::decode(submission);
            columns.has_errors |= saved.is_err();
            for (name, _) in saved.into_iter().flat_map(|saved| saved.answers) {
                let next = columns.places.len();
                columns.places.entry(name).or_insert(next);
            }
            if columns.width() > MAX_COLUMNS {
                return Err(TransferError::TooManyColumns(MAX_COLUMNS));
            }
            Ok(())
        })?;
        Ok(columns)
    }

    fn width(&self) -> usize {
        FIXED_COLUMNS.len() + self.places.len() + usize::from(self.has_errors)
    }

    fn header(&self) -> Vec<String> {
        let mut answers: Vec<_> = self.places.iter().collect();
        answers.sort_by_key(|(_, place)| **place);
        let mut header = FIXED_COLUMNS.map(|name| self.free_name(name)).to_vec();
        header.extend(answers.into_iter().map(|(name, _)| name.clone()));
        header.extend(self.has_errors.then(|| self.free_name(ERROR_COLUMN)));
        header
    }

    /// An answer always keeps its name, so a fixed column of the same name gets underscores.
    fn free_name(&self, name: &str) -> String {
        let mut name = name.to_owned();
        while self
            .places
            .keys()
            .any(|taken| taken.eq_ignore_ascii_case(&name))
        {
            name.insert(0, '_');
        }
        name
    }

    /// A row's cells, unless it needs a column that the header lacks.
    fn cells<'a>(&self, row: &'a Row) -> Option<Vec<&'a str>> {
        let language = row.language.map_or("", Language::code);
        let mut cells = vec![&row.id, &row.time, &row.subscriber, language];
        cells.resize(FIXED_COLUMNS.len() + self.places.len(), "");
        for (name, value) in &row.answers {
            cells[FIXED_COLUMNS.len() + self.places.get(name)?] = value;
        }
        match (self.has_errors, &row.error) {
            (true, error) => cells.push(error.as_deref().unwrap_or("")),
            (false, Some(_)) => return None,
            (false, None) => {}
        }
        Some(cells)
    }
}

//! Reads a CSV file as editors and spreadsheets save it.

use vise_engine::Problem;
use vise_flow::MAX_LIST_ROWS;

/// The most columns in one list. Every row has a field for each, even one that it leaves out.
const MAX_COLUMNS: usize = 64;

/// The header must be among this many first lines.
const MAX_HEADER_LINE: usize = 100;

const DELIMITERS: [u8; 4] = *b",;\t|";

/// The column by which the header is recognised.
pub(crate) const ID: &str = "id";

/// A header and the rows below it. Problems have lines, and no file yet.
pub(crate) struct Table {
    /// The columns' names, as [`column_name`] gives them.
    pub(crate) columns: Vec<String>,
    pub(crate) header_line: u32,
    pub(crate) rows: Vec<Row>,
}

pub(crate) struct Row {
    pub(crate) line: u32,
    cells: Vec<String>,
}

impl Row {
    /// The text in a column. It is empty if the row stops short of it.
    pub(crate) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

/// The form in which columns' names are compared, so that `Sub County` is `sub_county`.
fn column_name(written: &str) -> String {
    written.to_lowercase().replace([' ', '-', '\u{a0}'], "_")
}

impl Table {
    /// Reads the text. What stands above the header, such as a title, is passed over, as are
    /// empty rows and comments.
    pub(crate) fn parse(text: &str) -> Result<Self, Problem> {
        let (offset, header_line, delimiter) = find_header(text).ok_or_else(|| {
            let first = (1..)
                .zip(text.lines())
                .find(|(_, it)| !it.trim().is_empty());
            let (line, written) = first.unwrap_or((1, ""));
            let problem = Problem::error("this list has no header with an `id` column");
            problem
                .line(line)
                .quote(written)
                .help("start it with the line `id,label`")
        })?;
        let mut table = Self {
            columns: Vec::new(),
            header_line,
            rows: Vec::new(),
        };
        let body = &without_leading_spaces(&text[offset..], delimiter);
        let (mut reader, mut record) = (reader(body, delimiter), csv::StringRecord::new());
        let (mut start, mut line) = (0, header_line);
        // Reading from a `str` with ASCII delimiters and rows of any length cannot fail.
        while reader.read_record(&mut record).unwrap_or(false) {
            let end = reader.position().byte() as usize;
            let with_blanks = body.get(start..end).unwrap_or_default();
            let written = with_blanks.trim_start_matches('\n');
            line += (with_blanks.len() - written.len()) as u32;
            table.add(&record, written, line).map_err(|problem| {
                problem
                    .line(line)
                    .quote(written.lines().next().unwrap_or_default())
            })?;
            line += written.matches('\n').count() as u32;
            start = end;
        }
        Ok(table)
    }

    /// Adds the header or a row. `written` is its text in the file.
    fn add(&mut self, record: &csv::StringRecord, written: &str, line: u32) -> Result<(), Problem> {
        let is_closed =
            |cell: &str| written.contains(&format!("\"{}\"", cell.replace('"', "\"\"")));
        if record
            .iter()
            .any(|cell| cell.contains('\n') && !is_closed(cell))
        {
            let problem = Problem::error("a quote in this row is never closed");
            return Err(problem.help("close it, and write a quote inside a quoted cell twice"));
        }
        let cells: Vec<String> = record.iter().map(clean).collect();
        let names = cells.iter().map(|cell| column_name(cell));
        if self.columns.is_empty() {
            self.columns = names.collect();
            if self.columns.iter().filter(|name| !name.is_empty()).count() > MAX_COLUMNS {
                let problem = Problem::error(format!("this list has over {MAX_COLUMNS} columns"));
                return Err(problem.help("remove those that no flow uses"));
            }
            return Ok(());
        }
        // Joining two exports repeats the header.
        if cells.iter().all(String::is_empty) || names.eq(self.columns.iter().map(String::as_str)) {
            return Ok(());
        }
        if matches!(&cells[..], [only] if only.starts_with('#')) {
            return Ok(());
        }
        self.check_width(&cells)?;
        if self.rows.len() == MAX_LIST_ROWS {
            let problem = Problem::error(format!("this list has over {MAX_LIST_ROWS} rows"));
            return Err(problem.help("let a handler give the rows instead"));
        }
        self.rows.push(Row { line, cells });
        Ok(())
    }

    fn check_width(&self, cells: &[String]) -> Result<(), Problem> {
        let width = self.columns.len();
        if cells.iter().skip(width).any(|cell| !cell.is_empty()) {
            let message = format!("this row has more cells than the header's {width}");
            let help = "put double quotes around a cell that holds the separator";
            return Err(Problem::error(message).help(help));
        }
        if width > 1 && cells.len() == 1 {
            let help =
                "separate its cells as the header does, or start it with `#` if it is a comment";
            return Err(Problem::error("this row has only one cell").help(help));
        }
        Ok(())
    }
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

/// Drops the spaces that start a cell, because the library takes a quote after them for text.
fn without_leading_spaces(text: &str, delimiter: u8) -> String {
    let (mut starts_cell, mut is_quoted_cell, mut in_quotes) = (true, false, false);
    let keep = |character: &char| {
        let is_delimiter = *character == char::from(delimiter);
        if starts_cell && !is_delimiter && matches!(character, ' ' | '\u{a0}') {
            return false;
        }
        if starts_cell {
            is_quoted_cell = *character == '"';
        }
        in_quotes ^= is_quoted_cell && *character == '"';
        starts_cell = !in_quotes && (is_delimiter || *character == '\n');
        true
    };
    text.chars().filter(keep).collect()
}

/// The header's byte offset, line and delimiter.
///
/// Lines are tried one at a time, so that a stray quote in a title cannot hide the header.
fn find_header(text: &str) -> Option<(usize, u32, u8)> {
    let declared = declared_delimiter(text.lines().next()?);
    let (mut offset, mut without_label) = (0, None);
    for (line, written) in (1..).zip(text.split_inclusive('\n').take(MAX_HEADER_LINE)) {
        for delimiter in declared.into_iter().chain(DELIMITERS) {
            let written = without_leading_spaces(written, delimiter);
            let record = reader(&written, delimiter).into_records().next();
            let cells = record.and_then(Result::ok).unwrap_or_default();
            let names: Vec<_> = cells.iter().map(|it| column_name(&clean(it))).collect();
            if !names.iter().any(|name| name == ID) {
                continue;
            }
            if names.iter().any(|name| name.starts_with("label")) {
                return Some((offset, line, delimiter));
            }
            without_label.get_or_insert((offset, line, delimiter));
        }
        offset += written.len();
    }
    without_label
}

/// The delimiter that a first line such as `sep=;` names.
fn declared_delimiter(line: &str) -> Option<u8> {
    let (key, rest) = line.trim_start_matches('"').split_at_checked(4)?;
    let delimiter = rest.bytes().next().filter(u8::is_ascii);
    delimiter.filter(|_| key.eq_ignore_ascii_case("sep="))
}

/// A cell's text on one line, without its padding and without what only protects it in a spreadsheet.
fn clean(cell: &str) -> String {
    let is_padding = |it: char| it.is_whitespace() || matches!(it, '\u{200b}' | '\u{feff}');
    let trimmed = cell.trim_matches(is_padding);
    // Exports write `="007"` so that Excel keeps the zeros.
    let protected = trimmed
        .strip_prefix("=\"")
        .and_then(|it| it.strip_suffix('"'));
    let text = protected.unwrap_or(trimmed);
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    lines.collect::<Vec<_>>().join(" ")
}

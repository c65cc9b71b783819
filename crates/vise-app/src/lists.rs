//! Turns `SOURCE.csv` into the rows that `pick … from SOURCE` offers.

use vise_engine::{Language, Problem};
use vise_flow::{List, ListRow, Row};

use crate::files::Files;
use crate::misnamed::{ADDED_TXT, advice};
use crate::table::{self, ID, Table};

/// The most broken rows that are reported for one list.
const MAX_ERRORS: usize = 20;

/// What a column gives each row.
#[derive(PartialEq)]
enum Column<'a> {
    Id,
    Label,
    Translation(Language),
    Field(&'a str),
}

/// The list of a source, if the folder has a file for it. A broken file gives a list with no rows.
pub(crate) fn read(
    files: &Files<'_>,
    source: &str,
    language: Option<Language>,
    problems: &mut Vec<Problem>,
) -> Option<List> {
    let file = find_file(files, source, problems)?;
    let mut found = Vec::new();
    let rows = files
        .source(file)
        .and_then(|source| Table::parse(&source.text))
        .and_then(|table| rows(&table, language, &mut found))
        .unwrap_or_else(|problem| {
            found.push(problem);
            Vec::new()
        });
    problems.extend(found.into_iter().map(|problem| problem.file(file)));
    Some(List::new(file, rows))
}

/// `SOURCE.csv` in any letter case. If there is none, a warning names a file that was meant to be it.
fn find_file<'a>(files: &Files<'a>, source: &str, problems: &mut Vec<Problem>) -> Option<&'a str> {
    let wanted = format!("{source}.csv");
    let names = &files.top.files;
    let named = |name: String| {
        names
            .iter()
            .filter(move |it| it.eq_ignore_ascii_case(&name))
    };
    if let Some(exact) = names.get(&wanted) {
        return Some(exact);
    }
    let mut matches = named(wanted.clone());
    if let Some(first) = matches.next() {
        if let Some(second) = matches.next() {
            let error = Problem::error(format!("this and `{second}` could both be `{wanted}`"));
            problems.push(error.file(first).help("remove one of the two"));
        }
        return Some(first);
    }
    let not_csv = format!("this file is not read, because a list is CSV; save it as `{wanted}`");
    for (ending, message) in [
        ("csv.txt", &advice(ADDED_TXT, &wanted)),
        ("csv.csv", &advice("it has `.csv` twice", &wanted)),
        ("tsv", &advice("a list's name ends in `.csv`", &wanted)),
        ("xlsx", &not_csv),
        ("xls", &not_csv),
        ("ods", &not_csv),
    ] {
        let near = named(format!("{source}.{ending}"));
        problems.extend(near.map(|file| Problem::warning(message).file(file)));
    }
    None
}

fn rows(
    table: &Table,
    language: Option<Language>,
    problems: &mut Vec<Problem>,
) -> Result<Vec<ListRow>, Problem> {
    let columns = columns(table, problems).map_err(|problem| problem.line(table.header_line))?;
    let index_of = |wanted: Column<'_>| {
        let found = columns.iter().find(|(_, column)| *column == wanted);
        found.map(|(index, _)| *index)
    };
    let label = index_of(Column::Label).or_else(|| index_of(Column::Translation(language?)));
    let (Some(id), Some(label)) = (index_of(Column::Id), label) else {
        let error = Problem::error("the header has no `label` column").line(table.header_line);
        return Err(error.help("give that name to the column that subscribers see"));
    };
    let (mut rows, mut errors) = (Vec::new(), Vec::new());
    for written in &table.rows {
        match check_id(written.cell(id)) {
            Ok(id) => rows.push(row(Row::new(id, written.cell(label)), written, &columns)),
            Err(error) if errors.len() < MAX_ERRORS => errors.push(error.line(written.line)),
            Err(_) => break,
        }
    }
    problems.extend(errors);
    match table.rows.last() {
        None => problems.push(Problem::warning("this list has no rows").line(table.header_line)),
        Some(last)
            if last.cell(label).is_empty() && last.cell(id).eq_ignore_ascii_case("total") =>
        {
            let warning = Problem::warning("this row of totals is offered as a choice");
            problems.push(warning.line(last.line).help("remove it"));
        }
        Some(_) => {}
    }
    Ok(rows)
}

fn row(mut row: Row, written: &table::Row, columns: &[(usize, Column<'_>)]) -> ListRow {
    let mut translations = Vec::new();
    for (index, column) in columns {
        let cell = written.cell(*index);
        match column {
            Column::Field(name) => row = row.field(name, cell),
            Column::Translation(language) => translations.push((*language, cell.to_owned())),
            Column::Id | Column::Label => {}
        }
    }
    let mut row = ListRow::new(row, written.line);
    row.translations = translations;
    row
}

/// Each column that has a name, with its index.
fn columns<'a>(
    table: &'a Table,
    problems: &mut Vec<Problem>,
) -> Result<Vec<(usize, Column<'a>)>, Problem> {
    let mut columns = Vec::new();
    for (index, name) in table.columns.iter().enumerate() {
        let column = match (name.as_str(), name.strip_prefix("label_")) {
            ("", _) => continue,
            (ID, _) => Column::Id,
            ("label", _) => Column::Label,
            (_, Some(code)) => match code.parse() {
                Ok(language) => Column::Translation(language),
                Err(error) => {
                    let message =
                        format!("`{name}` is no translation, because `{code}` is {error}");
                    problems.push(Problem::warning(message).line(table.header_line));
                    Column::Field(name)
                }
            },
            (_, None) => Column::Field(name),
        };
        if columns.iter().any(|(_, earlier)| *earlier == column) {
            let error = Problem::error(format!("the column `{name}` repeats an earlier one"));
            return Err(error.help("remove or rename one of the two"));
        }
        columns.push((index, column));
    }
    Ok(columns)
}

fn check_id(id: &str) -> Result<&str, Problem> {
    let is_number = |text: &str| text.replace(',', ".").parse::<f64>().is_ok();
    if id.is_empty() {
        Err(Problem::error("this row has no id").help("give it one, or remove the row"))
    } else if id.contains("E+") && is_number(id) {
        let error = Problem::error(format!("a spreadsheet has rounded this id to `{id}`"));
        Err(error.help("format the column as text, and enter the ids again"))
    } else {
        Ok(id)
    }
}

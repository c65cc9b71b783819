//! Fits a list to the picks that use it.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use vise_engine::Problem;
use vise_state::flow::Row;
use vise_vm::flow::{List, ListRow, MAX_ROWS};

use crate::report::{Mistake, quoted, suggest};
use crate::syntax::{Pick, Written};

pub(super) struct Lists {
    given: BTreeMap<String, List>,
    /// Each list with only the columns that some pick uses, by its source, its filters and those columns.
    fitted: HashMap<(String, usize, Vec<String>), Arc<List>>,
}

impl Lists {
    pub(super) fn new(given: BTreeMap<String, List>) -> Self {
        Self {
            given,
            fitted: HashMap::default(),
        }
    }

    /// The list of a pick's source, if there is one, with its columns named as the pick names them.
    pub(super) fn for_pick(
        &mut self,
        source: &Written,
        pick: &Pick,
        mistakes: &mut Vec<Mistake>,
        problems: &mut Vec<Problem>,
    ) -> Option<Arc<List>> {
        let list = self.given.get(&source.text)?;
        let columns: Vec<&Written> = pick
            .filters
            .iter()
            .chain(pick.outcomes.fields.iter().map(|(name, _)| name))
            .collect();
        let missing = columns.iter().filter(|column| {
            list.rows
                .first()
                .is_some_and(|first| cell(&first.row, &column.text).is_none())
        });
        let before = mistakes.len();
        mistakes.extend(missing.map(|column| {
            let headers = list
                .rows
                .iter()
                .take(1)
                .flat_map(|first| &first.row.fields)
                .map(|(name, _)| &**name);
            let help = suggest(&column.text, headers, "add the column, or correct the name");
            column.place.mistake(
                format!("{} has no column {}", list.file, quoted(&column.text)),
                help,
            )
        }));
        if mistakes.len() > before {
            return None;
        }
        let names: Vec<String> = columns.iter().map(|column| column.text.clone()).collect();
        let fitted = self
            .fitted
            .entry((source.text.clone(), pick.filters.len(), names))
            .or_insert_with(|| {
                let fitted = with_columns(list, &columns);
                check_offers(&fitted, source, pick.filters.len(), mistakes, problems);
                Arc::new(fitted)
            });
        Some(Arc::clone(fitted))
    }
}

/// Spreadsheets change the letter case of headers, and people write spaces in them.
fn cell<'r>(row: &'r Row, column: &str) -> Option<&'r str> {
    let alike = |header: &str| header.replace([' ', '-'], "_").eq_ignore_ascii_case(column);
    row.get(column).or_else(|| {
        row.fields
            .iter()
            .find(|(header, _)| alike(header))
            .map(|(_, value)| value.as_str())
    })
}

fn with_columns(list: &List, columns: &[&Written]) -> List {
    let rows = list.rows.iter().map(|given| {
        let row = Row::new(given.row.id.clone(), given.row.label.clone());
        let row = columns.iter().fold(row, |row, column| {
            row.field(
                &column.text,
                cell(&given.row, &column.text).unwrap_or_default(),
            )
        });
        let mut fitted = ListRow::new(row, given.line);
        fitted.translations.clone_from(&given.translations);
        fitted
    });
    List::new(&list.file, rows.collect())
}

/// Checks each set of rows that can be on offer together. A row's first fields are those of the filters.
fn check_offers(
    list: &List,
    source: &Written,
    filters: usize,
    mistakes: &mut Vec<Mistake>,
    problems: &mut Vec<Problem>,
) {
    let mut offers: HashMap<Vec<&str>, HashMap<&str, u32>> = HashMap::default();
    let mut repeated = Vec::new();
    for ListRow { row, line, .. } in &list.rows {
        let offer = offers
            .entry(
                row.fields
                    .iter()
                    .take(filters)
                    .map(|(_, value)| value.as_str())
                    .collect(),
            )
            .or_default();
        repeated.extend(
            offer
                .insert(&row.id, *line)
                .map(|earlier| (row.id.as_str(), *line, earlier)),
        );
    }
    problems.extend(
        repeated
            .into_iter()
            .take(crate::MAX_ERRORS)
            .map(|(id, line, earlier)| {
                let message = format!(
                    "the id {} is on line {earlier} too, so an answer could not tell the two apart",
                    quoted(id)
                );
                Problem::error(message)
                    .file(&list.file)
                    .line(line)
                    .help("give each row an id of its own")
            }),
    );
    if let Some(most) = offers
        .values()
        .map(HashMap::len)
        .max()
        .filter(|most| *most > MAX_ROWS)
    {
        let message = format!(
            "this would offer {most} rows of {} at once, and the limit is {MAX_ROWS}",
            list.file
        );
        mistakes.push(source.place.mistake(
            message,
            "ask a question first, and narrow the rows by its answer with `where`",
        ));
    }
}

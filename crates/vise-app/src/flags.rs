//! `pp.csv`: flag names as go-vise stores them, and as spreadsheets save them again.

use std::path::Path;

use vise_engine::{BuildError, FlagDeclaration, Flags, Problem};

use crate::text;

pub(crate) const FILE: &str = "pp.csv";

/// The most flag names, which leaves room for several for every flag.
const MAX_NAMES: usize = 4 * Flags::COUNT as usize;

/// Reads a file of `flag,NAME,NUMBER,DESCRIPTION` rows.
pub fn read_flags(path: impl AsRef<Path>) -> Result<Vec<FlagDeclaration>, BuildError> {
    let file = path.as_ref().display().to_string();
    let text = text::read(path).map_err(|error| error.in_file(&file))?;
    Ok(parse(&text, &file)?)
}

/// Rows are read one line at a time, so a stray quote in a description cannot swallow those after it.
pub(crate) fn parse(text: &str, file: &str) -> Result<Vec<FlagDeclaration>, Problem> {
    let mut flags = Vec::new();
    for (line, row) in (1..).zip(text.lines()) {
        let place = |problem: Problem| problem.file(file).line(line);
        if let Some(flag) = read_row(row, flags.is_empty()).map_err(place)? {
            declare(&mut flags, flag).map_err(place)?;
        }
    }
    Ok(flags)
}

/// `None` for a title, a header, an empty row or a row of another kind.
fn read_row(row: &str, may_be_header: bool) -> Result<Option<FlagDeclaration>, Problem> {
    let row =
        row.trim_start_matches(|character| is_padding(character) || matches!(character, ',' | ';'));
    let Some(rest) = row
        .get(..4)
        .filter(|kind| kind.eq_ignore_ascii_case("flag"))
        .and(row.get(4..))
    else {
        return Ok(None);
    };
    let rest = rest.trim_start_matches(|character| character != '\t' && is_padding(character));
    let Some(delimiter @ (b',' | b';' | b'\t' | b'|')) = rest.bytes().next() else {
        let is_row =
            matches!(rest.split_whitespace().nth(1), Some(word) if word.parse::<u32>().is_ok());
        let message = "the cells are not separated; write `flag,NAME,NUMBER`";
        return if is_row && row[4..].starts_with(' ') {
            Err(Problem::error(message))
        } else {
            Ok(None)
        };
    };
    let mut reader = csv::ReaderBuilder::new();
    reader
        .delimiter(delimiter)
        .has_headers(false)
        .buffer_capacity(256);
    let record = reader
        .from_reader(&rest.as_bytes()[1..])
        .into_records()
        .next()
        .and_then(Result::ok)
        .unwrap_or_default();
    let mut cells = record
        .iter()
        .map(|cell| cell.trim_matches(is_padding))
        .filter(|cell| !cell.is_empty());
    let (name, number) = (
        cells.next().unwrap_or_default(),
        cells.next().unwrap_or_default(),
    );

    let is_header = name.to_lowercase().contains("name")
        && !number.contains(|digit: char| digit.is_ascii_digit());
    if is_header && may_be_header || name.is_empty() {
        return Ok(None);
    }
    match whole_number(number) {
        Some(number) => Ok(Some(FlagDeclaration::new(name, number))),
        None => Err(Problem::error(format!(
            "{name:?} and {number:?} are not a name and a number; write `flag,NAME,NUMBER`"
        ))),
    }
}

fn is_padding(character: char) -> bool {
    character.is_whitespace() || matches!(character, '"' | '\'' | '“' | '”' | '\u{200b}')
}

/// Spreadsheets may write 12 as `12.0`, `12,00` or `1.2E+01`. Three zeros could mean thousands, so they are refused.
fn whole_number(cell: &str) -> Option<u32> {
    let cell = cell.replace(',', ".");
    let number: f64 = cell.parse().ok().filter(|_| !cell.ends_with(".000"))?;
    (f64::from(number as u32) == number).then_some(number as u32)
}

/// Adds a flag. A name may be declared again with the same number, to give it a scope.
pub(crate) fn declare(
    flags: &mut Vec<FlagDeclaration>,
    flag: FlagDeclaration,
) -> Result<(), Problem> {
    let FlagDeclaration { name, number, .. } = &flag;
    let message = match flags.iter().position(|known| known.name == *name) {
        _ if !(Flags::FIRST_USER..Flags::COUNT).contains(number) => {
            format!("the flag {name:?} has the number {number}; give it one from 8 to 1023")
        }
        Some(index) if flags[index].number != *number => {
            format!(
                "the flag {name:?} is already number {}; remove one of the two",
                flags[index].number
            )
        }
        Some(index) => {
            flags[index] = flag;
            return Ok(());
        }
        None if flags.len() == MAX_NAMES => {
            format!("there are over {MAX_NAMES} flag names; remove the unused ones")
        }
        None => {
            flags.push(flag);
            return Ok(());
        }
    };
    Err(Problem::error(message))
}

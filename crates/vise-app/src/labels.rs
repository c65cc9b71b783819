//! Reads the labels in `labels.toml`.

use toml::de::{DeTable, DeValue};
use vise_engine::{Language, Problem, Source};

use crate::config::toml_problem;

pub(crate) const FILE: &str = "labels.toml";

/// Each label with its text, in each language.
pub(crate) fn parse(text: &str) -> Result<Vec<(String, Source)>, Problem> {
    let table = DeTable::parse(text).map_err(|error| toml_problem(&error, FILE, text))?;
    let line_ends: Vec<usize> = text.match_indices('\n').map(|(offset, _)| offset).collect();
    let mut labels = Vec::new();
    collect(table.get_ref(), None, &line_ends, &mut labels)?;
    Ok(labels)
}

fn collect(
    table: &DeTable<'_>,
    language: Option<Language>,
    line_ends: &[usize],
    labels: &mut Vec<(String, Source)>,
) -> Result<(), Problem> {
    for (key, value) in table {
        let line = 1 + line_ends.partition_point(|end| *end < key.span().start) as u32;
        let refuse = |message: String| Problem::error(message).file(FILE).line(line);
        let key = key.get_ref();
        match value.get_ref() {
            DeValue::String(text) => {
                let mut source = Source::new(&**text).file(FILE).line(line);
                source.language = language;
                labels.push((key.to_string(), source));
            }
            DeValue::Table(translations) if language.is_none() => {
                let language = key
                    .parse()
                    .map_err(|error| refuse(format!("[{key}] is {error}")))?;
                collect(translations, Some(language), line_ends, labels)?;
            }
            _ => {
                return Err(refuse(format!(
                    "the label {key:?} needs a text in double quotes"
                )));
            }
        }
    }
    Ok(())
}

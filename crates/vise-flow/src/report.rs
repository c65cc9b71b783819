//! Mistakes in the source, and their wording.

use std::ops::Range;
use std::sync::Arc;

use vise_engine::Problem;

use crate::{MAX_ERRORS, MAX_NAME_BYTES};

/// A flow file.
#[derive(Debug)]
pub(crate) struct File {
    pub(crate) name: String,
    pub(crate) text: Arc<str>,
}

/// A stretch of one line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    /// The index of the file.
    pub(crate) file: usize,
    /// The line, from 1.
    pub(crate) line: u32,
    /// The bytes of the line.
    pub(crate) span: Range<usize>,
}

/// One error.
#[derive(Debug)]
pub(crate) struct Mistake {
    place: Place,
    message: String,
    help: String,
}

impl Place {
    /// An error here: what is wrong, and what to do.
    pub(crate) fn mistake(&self, message: impl Into<String>, help: impl Into<String>) -> Mistake {
        Mistake {
            place: self.clone(),
            message: message.into(),
            help: help.into(),
        }
    }
}

/// The mistakes as the engine reports them, in the order of the source.
pub(crate) fn problems(mut mistakes: Vec<Mistake>, files: &[File]) -> Vec<Problem> {
    mistakes.sort_by_key(|Mistake { place, .. }| (place.file, place.line, place.span.start));
    let unreported = mistakes.len().saturating_sub(MAX_ERRORS);
    let problem = |Mistake {
                       place,
                       message,
                       help,
                   }| {
        let File { name, text } = files.get(place.file)?;
        let line = text
            .lines()
            .nth((place.line as usize).saturating_sub(1))
            .unwrap_or_default();
        Some(
            Problem::error(message)
                .file(name)
                .line(place.line)
                .source(line, place.span)
                .help(help),
        )
    };
    let mut problems: Vec<Problem> = mistakes
        .into_iter()
        .take(MAX_ERRORS)
        .filter_map(problem)
        .collect();
    if unreported > 0 {
        problems.push(Problem::error(format!(
            "the flows have {unreported} more errors; correct these first"
        )));
    }
    problems
}

/// A word of the source in backticks, cut if it is long.
pub(crate) fn quoted(word: &str) -> String {
    match word.floor_char_boundary(MAX_NAME_BYTES) {
        end if end < word.len() => format!("`{}...`", &word[..end]),
        _ => format!("`{word}`"),
    }
}

/// Suggests the candidate that a word most likely misspells, or else gives the general advice.
pub(crate) fn suggest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
    advice: impl Into<String>,
) -> String {
    match vise_asm::closest(word, candidates) {
        Some(candidate) => format!("did you mean `{candidate}`?"),
        None => advice.into(),
    }
}

/// Words as a list in a sentence: `a`, `b` or `c`.
pub(crate) fn one_of(words: &[&str]) -> String {
    match words {
        [] => String::new(),
        [only] => format!("`{only}`"),
        [first @ .., last] => format!("`{}` or `{last}`", first.join("`, `")),
    }
}

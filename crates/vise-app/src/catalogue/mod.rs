//! gettext `.po` files.
//!
//! The parser is our own, because polib panics on a missing quote and cannot go on after a mistake.

mod entries;
mod fields;
mod mistake;
mod strings;

use std::collections::{BTreeMap, HashMap};

use encoding_rs::{Encoding, UTF_8};
use vise_engine::Problem;

use self::entries::Entry;
pub(crate) use self::entries::Key;
use self::fields::Charset;
use self::mistake::{Cause, Mistake};
pub(crate) use self::strings::quote;
use crate::text::{self, TextError};

/// The most broken entries of one catalogue that get a warning each. One more counts the rest.
pub const MAX_WARNINGS: usize = 1000;

/// All that can be used of a catalogue, and a warning for each entry that cannot.
///
/// ```
/// let po = b"msgid \"Back\"\nmsgstr Rudi\"\n\nmsgid \"Next\"\nmsgstr \"Mbele\"\n";
/// let catalogue = vise_app::catalogue::Catalogue::read(po)?;
/// assert_eq!(catalogue.messages[0].translation, "Mbele");
/// assert_eq!(catalogue.warnings[0].line, Some(2));
/// # Ok::<(), vise_app::text::TextError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Catalogue {
    /// The translations. As in gettext, entries that are empty, fuzzy or obsolete are left out.
    /// So are those with a context, which vise never asks for.
    pub messages: Vec<Message>,
    /// The value of the header's `Plural-Forms`, and the line where the header starts.
    pub plural_forms: Option<(String, u32)>,
    /// A warning for each broken entry. They have lines, and no file yet.
    pub warnings: Vec<Problem>,
    /// Every entry that is not obsolete, with its `msgid_plural` if it has one.
    pub(crate) keys: BTreeMap<Key, Option<String>>,
}

/// A text and its translation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// The `msgid`.
    pub text: String,
    /// The `msgstr`, or the first of a plural's.
    pub translation: String,
    /// The line of the `msgstr`.
    pub line: u32,
    /// The `msgid_plural`, if the entry has one.
    pub plural: Option<String>,
    /// Each `msgstr[N]` in order, or else the one `msgstr`.
    pub forms: Vec<String>,
}

/// Why a file is no catalogue.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CatalogueError {
    /// It is not text in Unicode or in the charset that it declares.
    #[error(transparent)]
    Text(#[from] TextError),
    /// A line is malformed.
    #[error("line {line}: {message}")]
    #[non_exhaustive]
    Syntax {
        /// The line, from 1.
        line: u32,
        /// What is wrong, and what to do.
        message: String,
    },
}

/// The translations in a catalogue that has no broken entry. [`Catalogue::read`] takes any.
///
/// ```
/// let messages = vise_app::catalogue::parse(b"msgid \"Back\"\nmsgstr \"Rudi\"\n")?;
/// assert_eq!(messages[0].translation, "Rudi");
/// # Ok::<(), vise_app::catalogue::CatalogueError>(())
/// ```
pub fn parse(bytes: &[u8]) -> Result<Vec<Message>, CatalogueError> {
    let (text, catalogue, mistakes) = read_entries(bytes)?;
    let Some(first) = mistakes.first() else {
        return Ok(catalogue.messages);
    };
    let written = text.lines().nth(first.line as usize - 1);
    let (cause, help) = first.explain(written.unwrap_or_default());
    Err(CatalogueError::Syntax {
        line: first.line,
        message: format!("{cause}; {help}"),
    })
}

impl Catalogue {
    /// Reads a catalogue. The only error is a file whose encoding would have to be guessed.
    pub fn read(bytes: &[u8]) -> Result<Self, TextError> {
        let (text, mut catalogue, mistakes) = read_entries(bytes)?;
        let lines: Vec<&str> = text.lines().collect();
        for mistake in mistakes.iter().take(MAX_WARNINGS) {
            let written = lines.get(mistake.line as usize - 1).unwrap_or(&"");
            catalogue.warnings.push(mistake.warning(written));
        }
        if let Some(next) = mistakes.get(MAX_WARNINGS) {
            let count = mistakes.len() - MAX_WARNINGS;
            let rest = Problem::warning(format!("{count} more broken entries are left out"));
            let rest = rest.line(next.line).help("fix the others to see them");
            catalogue.warnings.push(rest);
        }
        Ok(catalogue)
    }

    /// Adds an entry, or says why it is left out. `seen` has the line of each text added so far.
    fn add(&mut self, entry: Entry, seen: &mut HashMap<String, u32>) -> Result<(), Mistake> {
        let Some(text) = entry.text else {
            return entry.mistake.map_or(Ok(()), Err);
        };
        let is_header = text.is_empty() && entry.context.is_none();
        if !is_header {
            let (text, context) = (text.clone(), entry.context.clone());
            let plural = self.keys.entry(Key { text, context }).or_default();
            *plural = plural.take().or(entry.plural.clone());
        }
        entry.mistake.map_or(Ok(()), Err)?;
        let translation = entry.forms.first().cloned().unwrap_or_default();
        let (line, span) = entry.text_place;
        if is_header && let Some(rule) = header_value(&translation, "Plural-Forms") {
            self.plural_forms.get_or_insert((rule.to_owned(), line));
        }
        if is_header || entry.is_fuzzy || entry.context.is_some() || translation.is_empty() {
            return Ok(());
        }
        if let Some(first) = seen.get(&text) {
            return Err(Mistake::new(line, span, Cause::Repeated(*first)));
        }
        seen.insert(text.clone(), line);
        self.messages.push(Message {
            text,
            translation,
            line: entry.translation_line,
            plural: entry.plural,
            forms: entry.forms,
        });
        Ok(())
    }
}

/// The file's text, what can be used of it, and the first mistake of each broken entry.
fn read_entries(bytes: &[u8]) -> Result<(String, Catalogue, Vec<Mistake>), TextError> {
    let declared = declared_charset(bytes);
    let (text, damage) = match (text::decode(bytes), declared) {
        (Ok(text), _) => (text, None),
        (Err(_), Some(encoding)) if encoding != UTF_8 => (text::decode_as(bytes, encoding)?, None),
        (Err(error), _) => {
            match text::decode_as(String::from_utf8_lossy(bytes).as_bytes(), UTF_8) {
                Ok(text) => (text, Some(error)),
                Err(_) => return Err(error),
            }
        }
    };
    let charset = Charset {
        escapes: declared.unwrap_or(UTF_8),
        is_damaged: damage.is_some(),
    };
    let (mut catalogue, mut seen) = (Catalogue::default(), HashMap::new());
    let mistakes: Vec<Mistake> = entries::group(fields::split(&text, charset), charset.escapes)
        .into_iter()
        .filter_map(|entry| catalogue.add(entry, &mut seen).err())
        .collect();
    // A file that names no charset is probably all in some code page, and not merely damaged.
    let is_undecoded = |mistake: &Mistake| mistake.cause == Cause::Encoding;
    match damage {
        Some(error) if declared.is_none() && mistakes.iter().any(is_undecoded) => Err(error),
        _ => Ok((text, catalogue, mistakes)),
    }
}

fn header_value<'a>(header: &'a str, name: &str) -> Option<&'a str> {
    let mut fields = header.lines().filter_map(|line| line.split_once(':'));
    let (_, value) = fields.find(|(key, _)| key.trim().eq_ignore_ascii_case(name))?;
    Some(value.trim())
}

fn declared_charset(bytes: &[u8]) -> Option<&'static Encoding> {
    const KEY: &[u8] = b"charset=";
    let start = bytes.windows(KEY.len()).position(|window| window == KEY)? + KEY.len();
    let label = bytes[start..]
        .split(|byte| b"\\\"; ".contains(byte))
        .next()?;
    // These labels would mean Windows-1252 here, which would be a guess.
    Encoding::for_label(label)
        .filter(|_| !label.to_ascii_lowercase().ends_with(b"ascii"))
        // A header that could be read as ASCII is not in UTF-16, whatever it says.
        .map(Encoding::output_encoding)
}

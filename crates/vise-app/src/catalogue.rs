//! gettext `.po` files. The parser is our own because polib panics on a missing quote.

use std::collections::HashSet;

use encoding_rs::Encoding;
use vise_engine::Problem;

use crate::text::{self, TextError, explain_typography};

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

impl CatalogueError {
    pub(crate) fn in_file(&self, file: &str) -> Problem {
        match self {
            Self::Text(error) => error.in_file(file),
            Self::Syntax { line, message } => Problem::error(message).file(file).line(*line),
        }
    }
}

/// The translations in a catalogue. As in gettext, entries that are empty, fuzzy or obsolete
/// are left out, and so are those with a context, which vise never asks for.
///
/// ```
/// let messages = vise_app::catalogue::parse(b"msgid \"Back\"\nmsgstr \"Rudi\"\n")?;
/// assert_eq!(messages[0].translation, "Rudi");
/// # Ok::<(), vise_app::catalogue::CatalogueError>(())
/// ```
pub fn parse(bytes: &[u8]) -> Result<Vec<Message>, CatalogueError> {
    let text = match (text::decode(bytes), declared_charset(bytes)) {
        (Err(_), Some(encoding)) => text::decode_as(bytes, encoding)?,
        (decoded, _) => decoded?,
    };
    let mut parser = Parser::default();
    let refuse = |line, message: &str| CatalogueError::Syntax {
        line,
        message: explain_typography(message, &text, line),
    };
    let mut last_line = 0;
    for (line, written) in (1..)
        .zip(text.lines())
        .filter(|(_, written)| !written.trim().is_empty())
    {
        parser
            .read(written.trim(), line)
            .map_err(|message| refuse(line, message))?;
        last_line = line;
    }
    parser
        .finish_entry()
        .map_err(|message| refuse(last_line, message))?;
    Ok(parser.messages)
}

fn declared_charset(bytes: &[u8]) -> Option<&'static Encoding> {
    const KEY: &[u8] = b"charset=";
    let start = bytes.windows(KEY.len()).position(|window| window == KEY)? + KEY.len();
    let label = bytes[start..]
        .split(|byte| b"\\\"; ".contains(byte))
        .next()?;
    // These labels would mean Windows-1252 here, which would be a guess.
    Encoding::for_label(label).filter(|_| !label.to_ascii_lowercase().ends_with(b"ascii"))
}

#[derive(Default)]
struct Parser {
    messages: Vec<Message>,
    seen: HashSet<String>,
    entry: Entry,
    /// The field that a line of only a string goes on with.
    field: Field,
}

#[derive(Default)]
struct Entry {
    is_fuzzy: bool,
    has_context: bool,
    text: Option<String>,
    translation: Option<(String, u32)>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Field {
    #[default]
    None,
    Text,
    Translation,
    Unused,
}

impl Parser {
    fn read(&mut self, written: &str, line: u32) -> Result<(), &'static str> {
        let (keyword, string) = written.split_at(written.find('"').unwrap_or(written.len()));
        let keyword = keyword.trim();
        let opens_entry = written.starts_with('#') || matches!(keyword, "msgctxt" | "msgid");
        if opens_entry
            && (self.entry.translation.is_some()
                || self.entry.text.is_some() && !written.starts_with('#'))
        {
            self.finish_entry()?;
        }
        match keyword {
            // The marks above an obsolete entry are its own.
            _ if written.starts_with("#~") => self.entry.is_fuzzy = false,
            _ if written.starts_with('#') => {
                self.entry.is_fuzzy |= written.starts_with("#,") && written.contains("fuzzy")
            }
            "" if self.field != Field::None => {}
            "msgctxt" => (self.entry.has_context, self.field) = (true, Field::Unused),
            "msgid" => (self.entry.text, self.field) = (Some(String::new()), Field::Text),
            "msgstr" | "msgstr[0]"
                if self.entry.text.is_some() && self.entry.translation.is_none() =>
            {
                (self.entry.translation, self.field) =
                    (Some((String::new(), line)), Field::Translation);
            }
            _ if self.entry.text.is_some()
                && (keyword == "msgid_plural" || keyword.starts_with("msgstr[")) =>
            {
                self.field = Field::Unused;
            }
            _ => {
                return Err(
                    "this line has no place here; an entry is `msgid \"text\"`, then `msgstr \"translation\"`",
                );
            }
        }
        if written.starts_with('#') {
            return Ok(());
        }
        let string = unquote(string)?;
        match (self.field, &mut self.entry) {
            (
                Field::Text,
                Entry {
                    text: Some(field), ..
                },
            )
            | (
                Field::Translation,
                Entry {
                    translation: Some((field, _)),
                    ..
                },
            ) => field.push_str(&string),
            _ => {}
        }
        Ok(())
    }

    fn finish_entry(&mut self) -> Result<(), &'static str> {
        let Entry {
            is_fuzzy,
            has_context,
            text,
            translation,
        } = std::mem::take(&mut self.entry);
        self.field = Field::None;
        let Some(text) = text else { return Ok(()) };
        let (translation, line) =
            translation.ok_or("the `msgid` before this has no `msgstr`; add one")?;
        if is_fuzzy || has_context || text.is_empty() || translation.is_empty() {
            return Ok(());
        }
        if !self.seen.insert(text.clone()) {
            return Err(
                "the entry that ends here repeats an earlier `msgid`; remove one of the two",
            );
        }
        self.messages.push(Message {
            text,
            translation,
            line,
        });
        Ok(())
    }
}

fn unquote(string: &str) -> Result<String, &'static str> {
    const UNCLOSED: &str = "a text must stand between two double quotes; add the missing one";
    let mut characters = string.strip_prefix('"').ok_or(UNCLOSED)?.chars();
    let mut text = String::new();
    loop {
        match characters.next().ok_or(UNCLOSED)? {
            '"' if characters.as_str().is_empty() => return Ok(text),
            '"' => return Err("text follows the closing quote; write a quote inside a text as `\\\"`"),
            '\\' => text.push(match characters.next().ok_or(UNCLOSED)? {
                'n' => '\n',
                't' => '\t',
                'r' => '\r',
                'f' => '\x0c',
                literal @ ('"' | '\\' | '\'') => literal,
                _ => return Err("this escape is not known; the escapes are `\\n`, `\\t`, `\\r`, `\\f`, `\\\"` and `\\\\`"),
            }),
            other => text.push(other),
        }
    }
}

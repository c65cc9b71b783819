//! Splits a catalogue's text into fields: a keyword, and the quoted strings that follow it.

use std::ops::Range;

use encoding_rs::Encoding;

use super::mistake::{Cause, Mistake};
use super::strings::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keyword {
    Domain,
    Context,
    Text,
    Plural,
    /// `msgstr`, with the number in brackets if it has one.
    Translation(Option<usize>),
    /// The field is text that belongs to no keyword.
    None,
}

const KEYWORDS: [(&str, Keyword); 5] = [
    ("msgid", Keyword::Text),
    ("msgstr", Keyword::Translation(None)),
    ("msgctxt", Keyword::Context),
    ("msgid_plural", Keyword::Plural),
    ("domain", Keyword::Domain),
];

/// A word that is this many edits from a keyword, or fewer, is taken for a misspelling of it.
const MAX_EDITS: usize = 2;

pub(super) struct Field {
    pub(super) keyword: Keyword,
    pub(super) line: u32,
    /// The bytes of the keyword in its line.
    pub(super) span: Range<usize>,
    /// Whether a `#, fuzzy` comment stands before it.
    pub(super) is_fuzzy: bool,
    /// Whether a blank line or a line of comment stands before it.
    pub(super) follows_gap: bool,
    /// The field's strings, joined, or the first mistake in it.
    pub(super) value: Result<Value, Mistake>,
}

impl Field {
    /// A mistake that is marked at the keyword.
    pub(super) fn mistake(&self, cause: Cause) -> Mistake {
        Mistake::new(self.line, self.span.clone(), cause)
    }
}

/// How to read what is not plain text.
#[derive(Clone, Copy)]
pub(super) struct Charset {
    /// The encoding of the bytes that octal and hexadecimal escapes give.
    pub(super) escapes: &'static Encoding,
    /// Whether U+FFFD stands for bytes of the file that could not be decoded.
    pub(super) is_damaged: bool,
}

pub(super) fn split(text: &str, charset: Charset) -> Vec<Field> {
    let mut splitter = Splitter {
        charset,
        fields: Vec::new(),
        is_fuzzy: false,
        after_blank: false,
        after_comment: false,
    };
    let mut lines = (1..).zip(text.lines());
    while let Some((number, first)) = lines.next() {
        // A backslash at the end of a line joins the next line to it.
        let mut line = first.to_owned();
        while line.ends_with('\\')
            && !first.trim_start().starts_with('#')
            && let Some((_, next)) = lines.next()
        {
            line.pop();
            line += next;
            if next.is_empty() {
                break;
            }
        }
        splitter.read_line(&line, number);
    }
    splitter.fields
}

struct Splitter {
    charset: Charset,
    fields: Vec<Field>,
    is_fuzzy: bool,
    after_blank: bool,
    after_comment: bool,
}

impl Splitter {
    fn read_line(&mut self, line: &str, number: u32) {
        let mut rest = skip_spaces(line);
        self.after_blank |= rest.is_empty();
        self.after_comment |= rest.starts_with('#');
        while !rest.is_empty() {
            if let Some(comment) = rest.strip_prefix('#') {
                return self.read_comment(comment);
            }
            let start = line.len() - rest.len();
            let length = if rest.starts_with('"') {
                self.read_string(rest, number, start)
            } else {
                self.read_word(rest, number, start)
            };
            (self.after_blank, self.after_comment) = (false, false);
            rest = skip_spaces(&rest[length..]);
        }
    }

    fn read_comment(&mut self, comment: &str) {
        if comment.starts_with('~') {
            // The flags above an obsolete entry are its own.
            self.is_fuzzy = false;
        } else if let Some(flags) = comment.strip_prefix([',', '!']) {
            self.is_fuzzy |= flags.split([',', ' ', '\t']).any(|flag| flag == "fuzzy");
        }
    }

    /// Adds the string that `rest` starts with to the last field, and gives the bytes read.
    fn read_string(&mut self, rest: &str, line: u32, start: usize) -> usize {
        let is_entry_over = self.fields.last().is_none_or(|field| {
            self.after_comment && matches!(field.keyword, Keyword::Translation(_))
        });
        if is_entry_over {
            let span = start..start + rest.len();
            self.push(Keyword::None, line, span, Some(Cause::Misplaced));
        }
        let Charset {
            escapes,
            is_damaged,
        } = self.charset;
        let Some(Field {
            value: Ok(value), ..
        }) = self.fields.last_mut()
        else {
            // The field is broken already, so all that matters is where the string ends.
            return Value::default().read(rest, escapes).unwrap_or(rest.len());
        };
        let read = value.read(rest, escapes).and_then(|length| {
            let damage = rest[..length].match_indices(char::REPLACEMENT_CHARACTER);
            match damage.take_while(|_| is_damaged).next() {
                Some((at, mark)) => Err((at..at + mark.len(), Cause::Encoding)),
                None => Ok(length),
            }
        });
        read.unwrap_or_else(|(span, cause)| {
            self.spoil(Mistake::new(
                line,
                start + span.start..start + span.end,
                cause,
            ));
            rest.len()
        })
    }

    /// Reads the keyword that `rest` starts with, or else all of it, and gives the bytes read.
    fn read_word(&mut self, rest: &str, line: u32, start: usize) -> usize {
        if let Some((keyword, length, misspelt)) = keyword(rest) {
            self.push(keyword, line, start..start + length, misspelt);
            return length;
        }
        let span = start..start + rest.trim_end().len();
        match self.fields.last() {
            Some(field) if !self.after_blank && !self.after_comment => {
                let has_string = field.value.as_ref().is_ok_and(Value::has_string);
                let cause = if has_string && field.line == line {
                    Cause::AfterQuote
                } else {
                    Cause::NoOpeningQuote
                };
                self.spoil(Mistake::new(line, span, cause));
            }
            _ => self.push(Keyword::None, line, span, Some(Cause::Misplaced)),
        }
        rest.len()
    }

    fn push(&mut self, keyword: Keyword, line: u32, span: Range<usize>, cause: Option<Cause>) {
        let mistake = cause.map(|cause| Mistake::new(line, span.clone(), cause));
        self.fields.push(Field {
            keyword,
            line,
            span,
            is_fuzzy: std::mem::take(&mut self.is_fuzzy),
            follows_gap: self.after_blank || self.after_comment,
            value: mistake.map_or(Ok(Value::default()), Err),
        });
    }

    /// Records a mistake in the last field, unless it has one already.
    fn spoil(&mut self, mistake: Mistake) {
        if let Some(field) = self.fields.last_mut().filter(|field| field.value.is_ok()) {
            field.value = Err(mistake);
        }
    }
}

/// Joining two files leaves a byte-order mark inside, so it counts as a space.
fn skip_spaces(text: &str) -> &str {
    text.trim_start_matches(|character: char| character.is_whitespace() || character == '\u{feff}')
}

/// The keyword that `text` starts with, its length, and the cause if it is misspelt.
fn keyword(text: &str) -> Option<(Keyword, usize, Option<Cause>)> {
    let is_letter = |character: char| character.is_ascii_alphabetic() || character == '_';
    let after_word = text.trim_start_matches(is_letter);
    let word = &text[..text.len() - after_word.len()];
    let (name, keyword) = closest_keyword(word)?;
    let (keyword, after) = match (keyword, form_number(after_word)) {
        (Keyword::Translation(_), Some((form, after))) => (Keyword::Translation(Some(form)), after),
        _ => (keyword, after_word),
    };
    let length = text.len() - after.len();
    if word == name {
        return Some((keyword, length, None));
    }
    // Without a string after it, the word is more likely a part of some text that lost its quote.
    let has_string = skip_spaces(after).starts_with('"');
    has_string.then_some((keyword, length, Some(Cause::Misspelt(name))))
}

fn closest_keyword(word: &str) -> Option<(&'static str, Keyword)> {
    if let Some(exact) = KEYWORDS.into_iter().find(|(name, _)| *name == word) {
        return Some(exact);
    }
    let word = word.to_ascii_lowercase();
    KEYWORDS
        .into_iter()
        .filter(|(name, _)| name.len().abs_diff(word.len()) <= MAX_EDITS)
        .map(|known| (strsim::osa_distance(&word, known.0), known))
        .filter(|(edits, _)| *edits <= MAX_EDITS)
        .min_by_key(|(edits, _)| *edits)
        .map(|(_, known)| known)
}

/// The `[N]` that `text` starts with, and what follows it.
fn form_number(text: &str) -> Option<(usize, &str)> {
    let (number, after) = skip_spaces(text).strip_prefix('[')?.split_once(']')?;
    Some((number.trim().parse().ok()?, after))
}

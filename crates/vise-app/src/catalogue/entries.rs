//! Groups a catalogue's fields into entries, so that a mistake costs only the entry that it is in.

use encoding_rs::Encoding;

use super::fields::{Field, Keyword};
use super::mistake::{Cause, Mistake};

/// What tells one entry from another.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Key {
    /// The `msgid`.
    pub(crate) text: String,
    /// The `msgctxt`.
    pub(crate) context: Option<String>,
}

impl Key {
    /// The key of a text that has no context.
    pub(crate) fn plain(text: &str) -> Self {
        Self {
            text: text.to_owned(),
            context: None,
        }
    }
}

/// As much of an entry as could be read.
#[derive(Default)]
pub(super) struct Entry {
    pub(super) context: Option<String>,
    pub(super) text: Option<String>,
    pub(super) plural: Option<String>,
    /// The `msgstr`, or each `msgstr[N]`.
    pub(super) forms: Vec<String>,
    pub(super) is_fuzzy: bool,
    /// The line of the `msgid`, and the bytes of that keyword in it.
    pub(super) text_place: (u32, std::ops::Range<usize>),
    /// The line of the first `msgstr`.
    pub(super) translation_line: u32,
    /// The first mistake in it.
    pub(super) mistake: Option<Mistake>,
}

pub(super) fn group(fields: Vec<Field>, encoding: &'static Encoding) -> Vec<Entry> {
    let mut entries = Vec::new();
    let mut fields = fields.into_iter();
    while !fields.as_slice().is_empty() {
        let length = entry_length(fields.as_slice());
        entries.push(Entry::read(fields.by_ref().take(length), encoding));
    }
    entries
}

/// How many of the fields belong to the entry that the first one starts.
fn entry_length(fields: &[Field]) -> usize {
    let has_text = fields
        .first()
        .is_some_and(|first| matches!(first.keyword, Keyword::Context | Keyword::Text));
    let continues = |index: &usize| {
        let (last, field) = (&fields[index - 1], &fields[*index]);
        let next = fields.get(index + 1).map(|next| next.keyword);
        let is_translated = matches!(next, Some(Keyword::Plural | Keyword::Translation(_)));
        match (last.keyword, field.keyword) {
            (Keyword::Domain, _) | (_, Keyword::Domain | Keyword::Context) => false,
            (Keyword::Context, Keyword::Text) => true,
            // A second `msgid` that has no `msgstr` either was meant to be the first one's.
            (Keyword::Text, Keyword::Text) => *index == 1 && !field.follows_gap && !is_translated,
            (_, Keyword::Text) => false,
            // A second `msgstr` is an entry that lost its `msgid`, and the first entry is whole.
            (Keyword::Translation(_), Keyword::Translation(None) | Keyword::None) => {
                !has_text && !field.follows_gap
            }
            (Keyword::Translation(_), Keyword::Plural | Keyword::Translation(Some(0))) => {
                !field.follows_gap
            }
            (Keyword::None, _) => !field.follows_gap,
            _ => true,
        }
    };
    1 + (1..fields.len()).take_while(continues).count()
}

impl Entry {
    fn read(fields: impl Iterator<Item = Field>, encoding: &'static Encoding) -> Self {
        let mut entry = Self::default();
        let mut unfinished = None;
        for field in fields {
            entry.is_fuzzy |= field.is_fuzzy;
            unfinished = match field.keyword {
                Keyword::Context => Some(field.mistake(Cause::Misplaced)),
                Keyword::Text => Some(field.mistake(Cause::NoTranslation)),
                Keyword::Plural => unfinished,
                _ => None,
            };
            if let Err(mistake) = entry.add(field, encoding) {
                entry.mistake.get_or_insert(mistake);
            }
        }
        entry.mistake = entry.mistake.or(unfinished);
        entry
    }

    fn add(&mut self, field: Field, encoding: &'static Encoding) -> Result<(), Mistake> {
        let at_keyword = |cause| Mistake::new(field.line, field.span.clone(), cause);
        let value = field.value?.finish(encoding).map_err(at_keyword)?;
        match field.keyword {
            Keyword::Domain | Keyword::None => {}
            Keyword::Context => self.context = Some(value),
            Keyword::Text if self.text.is_some() => return Err(at_keyword(Cause::TextTwice)),
            Keyword::Text => (self.text, self.text_place) = (Some(value), (field.line, field.span)),
            _ if self.text.is_none() => return Err(at_keyword(Cause::NoText)),
            Keyword::Plural => self.plural = Some(value),
            Keyword::Translation(form) if form.unwrap_or(0) != self.forms.len() => {
                return Err(at_keyword(Cause::FormOrder(self.forms.len())));
            }
            Keyword::Translation(_) => {
                if self.forms.is_empty() {
                    self.translation_line = field.line;
                }
                self.forms.push(value);
            }
        }
        Ok(())
    }
}

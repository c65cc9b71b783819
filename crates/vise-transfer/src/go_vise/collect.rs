//! Takes the raw entries of every source, and turns them into sorted [`Entry`] values.

use std::fmt::Display;

use vise_state::{Flags, Language, session_id};

use super::entry::{Content, Entry, HEX_PREFIX, to_text};
use super::key::{Key, Kind};
use super::sort::{SORT_MEMORY_BYTES, Sorted, Sorter};
use super::state::State;
use crate::error::TransferError;
use crate::report::{Reporter, Tally};

/// A message quotes at most this many bytes of a key.
const QUOTED_KEY_BYTES: usize = 300;

pub(super) struct Collector<'r, 'e> {
    reporter: &'r mut Reporter<'e>,
    country_code: Option<u16>,
    sorter: Sorter,
    /// The sources that have been read to their end.
    source_names: Vec<String>,
    source_name: String,
    /// How many entries have been taken or refused, in all and in earlier sources.
    entries: u64,
    earlier_entries: u64,
    in_hex: Tally,
    dotted_ids: Tally,
}

impl<'r, 'e> Collector<'r, 'e> {
    pub(super) fn new(country_code: Option<u16>, reporter: &'r mut Reporter<'e>) -> Self {
        Self {
            reporter,
            country_code,
            sorter: Sorter::new(SORT_MEMORY_BYTES),
            source_names: Vec::new(),
            source_name: String::new(),
            entries: 0,
            earlier_entries: 0,
            in_hex: Tally::default(),
            dotted_ids: Tally::default(),
        }
    }

    pub(super) fn begin_source(&mut self, name: String) {
        (self.source_name, self.earlier_entries) = (name, self.entries);
    }

    pub(super) fn end_source(&mut self) {
        if self.entries == self.earlier_entries {
            self.warn("it holds no go-vise state or data");
        }
        self.source_names.push(self.source_name.clone());
    }

    /// Takes an entry whose key is as gdbm and PostgreSQL hold it, unless it is an application file.
    pub(super) fn add_raw(
        &mut self,
        key: &[u8],
        value: Result<&[u8], impl Display>,
    ) -> Result<(), TransferError> {
        let Some((kind, rest)) = key
            .split_first()
            .and_then(|(first, rest)| Some((Kind::of(*first)?, rest)))
        else {
            return Ok(());
        };
        let label = match kind {
            Kind::State => "the state",
            Kind::Data => "the data",
        };
        let quoted = rest[..rest.len().min(QUOTED_KEY_BYTES)].escape_ascii();
        let what = format_args!("{label} `{quoted}`");
        match (Key::parse(kind, rest), value) {
            (Ok(key), Ok(value)) => self.add(&what, key, value)?,
            (Err(reason), _) => self.refuse(&what, reason),
            (_, Err(reason)) => self.refuse(&what, reason),
        }
        Ok(())
    }

    /// Takes an entry. `what` names it in messages.
    pub(super) fn add(
        &mut self,
        what: &dyn Display,
        key: Key<'_>,
        value: &[u8],
    ) -> Result<(), TransferError> {
        let (Key::State { scope } | Key::Data { scope, .. }) = key;
        let scope = to_text(scope);
        // A `+` that was decoded as part of a form has become a space.
        let id = session_id(scope.trim(), self.country_code);
        if let Err(error) = vise_store::check_id(&id) {
            self.refuse(what, error);
            return Ok(());
        }
        let content = match key {
            Key::State { .. } => match State::parse(value) {
                Ok(state) => self.convert_state(what, &state),
                Err(error) => {
                    self.refuse(what, error);
                    return Ok(());
                }
            },
            Key::Data { name, .. } => Content::Data {
                name: to_text(name),
                value: to_text(value),
            },
        };
        let entry = Entry {
            other_spelling: (scope != id).then_some(scope),
            id,
            source: self.source_names.len(),
            content,
        };
        self.tally(what, &entry);
        self.count_entry();
        self.sorter.add(entry).map_err(TransferError::TemporaryFile)
    }

    /// Keeps what vise can hold, and reports the rest.
    fn convert_state(&mut self, what: &dyn Display, state: &State<'_>) -> Content {
        if let Some(flag) = state.user_flags().find(|flag| *flag >= Flags::COUNT) {
            let part = format_args!("each flag from {flag} up in {what}");
            self.report(&part, format_args!("vise has {} flags", Flags::COUNT));
        }
        let language = state.language_code.and_then(|code| {
            let language = String::from_utf8_lossy(code).parse::<Language>();
            let report = |error| self.report(&format_args!("the language in {what}"), error);
            language.map_err(report).ok()
        });
        let flags = state.user_flags().take_while(|flag| *flag < Flags::COUNT);
        Content::State {
            flags: flags.collect(),
            language,
        }
    }

    fn tally(&mut self, what: &dyn Display, entry: &Entry) {
        let is_hex = |text: &String| text.starts_with(HEX_PREFIX);
        match &entry.content {
            Content::Data { name, value } if is_hex(name) || is_hex(value) => self.in_hex.add(what),
            _ if is_hex(&entry.id) => self.in_hex.add(what),
            Content::State { .. } if entry.id.contains('.') => self.dotted_ids.add(what),
            _ => {}
        }
    }

    /// Reports an entry that cannot be taken.
    pub(super) fn refuse(&mut self, what: &dyn Display, reason: impl Display) {
        self.count_entry();
        self.report(what, reason);
    }

    fn report(&mut self, what: &dyn Display, reason: impl Display) {
        let what = format!("{what} of {}", self.source_name);
        self.reporter.refuse(&what, &reason.to_string());
    }

    /// Warns about the source that is being read.
    pub(super) fn warn(&mut self, warning: impl Display) {
        let warning = format!("{}: {warning}", self.source_name);
        self.reporter.warn(&warning);
    }

    /// The error for a source that cannot be read to its end.
    pub(super) fn failure(&self, reason: impl Display) -> TransferError {
        TransferError::bad_source(&self.source_name, reason)
    }

    fn count_entry(&mut self) {
        self.entries += 1;
        self.reporter.count_read(self.entries);
    }

    /// The entries in order, and the names of their sources.
    pub(super) fn finish(self) -> Result<(Sorted, Vec<String>), TransferError> {
        if self.entries == 0 {
            return Err(TransferError::NoSubscribers);
        }
        self.in_hex.warn(
            self.reporter,
            "entries that are not text are imported as `hex:` and their bytes in hexadecimal",
        );
        self.dotted_ids.warn(
            self.reporter,
            "some ids hold a dot; outside a folder in binary mode, their data is imported under the part before the first dot",
        );
        let sorted = self.sorter.finish().map_err(TransferError::TemporaryFile)?;
        Ok((sorted, self.source_names))
    }
}

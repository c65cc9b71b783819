use std::io::Read;
use std::time::Duration;

use vise_store::{BatchOptions, Store};

use crate::error::TransferError;
use crate::export;
use crate::go_vise::{self, Source};
use crate::report::{Event, Reporter, Summary};
use crate::writer::Writer;

/// How sessions are written to a store. By default, those that it already has are kept.
///
/// Each session is written whole or not at all, so an interrupted import can be run again.
#[derive(Clone, Copy)]
#[must_use]
pub struct Import<'a> {
    store: &'a dyn Store,
    options: BatchOptions,
    is_dry_run: bool,
}

impl<'a> Import<'a> {
    /// An import into this store.
    pub fn new(store: &'a dyn Store) -> Self {
        Self {
            store,
            options: BatchOptions::default(),
            is_dry_run: false,
        }
    }

    /// Sets whether the sessions that the store already has are replaced.
    pub fn overwrite(self, overwrite: bool) -> Self {
        let options = self.options.overwrite(overwrite);
        Self { options, ..self }
    }

    /// Sets how long the imported sessions last without a turn.
    pub fn retention(self, retention: Option<Duration>) -> Self {
        let options = self.options.retention(retention);
        Self { options, ..self }
    }

    /// Sets whether to read, check and count everything, and write nothing.
    pub fn dry_run(self, is_dry_run: bool) -> Self {
        Self { is_dry_run, ..self }
    }

    /// Reads what [`export`](crate::export()) wrote, in UTF-8 or UTF-16. A bad line is reported
    /// and passed over.
    pub fn read_export(
        self,
        export: impl Read,
        on_event: &mut dyn FnMut(Event<'_>),
    ) -> Result<Summary, TransferError> {
        let (mut writer, mut reporter) = (self.writer(), Reporter::new(on_event));
        export::read(export, &mut writer, &mut reporter)?;
        writer.flush(&mut reporter)?;
        Ok(reporter.summary)
    }

    /// Takes each subscriber's flags, language and data from go-vise's stores. An entry that cannot
    /// be taken is reported and passed over. Nothing is written until every source has been read.
    ///
    /// Ids get the form that a server with this `country_code` gives them. Where two sources
    /// disagree, the earlier one is kept.
    pub fn read_go_vise(
        self,
        sources: Vec<Source>,
        country_code: Option<u16>,
        on_event: &mut dyn FnMut(Event<'_>),
    ) -> Result<Summary, TransferError> {
        let (mut writer, mut reporter) = (self.writer(), Reporter::new(on_event));
        go_vise::read(sources, country_code, &mut writer, &mut reporter)?;
        writer.flush(&mut reporter)?;
        Ok(reporter.summary)
    }

    fn writer(self) -> Writer<'a> {
        Writer::new(self.store, self.options, self.is_dry_run)
    }
}

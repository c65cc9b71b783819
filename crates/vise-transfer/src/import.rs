use std::io::Read;
use std::time::Duration;

use vise_store::Store;

use crate::error::TransferError;
use crate::go_vise::{self, Source};
use crate::line::{self, Item};
use crate::report::{Event, Receipt, Reporter, Summary};
use crate::writer::{Destination, ImportOptions, Target, Writer};

/// How sessions and submissions are written to a store. By default, those that it already has are kept.
///
/// Each is written whole or not at all, so an interrupted import can be run again.
#[derive(Clone, Copy)]
#[must_use]
pub struct Import<'a> {
    target: Target<'a>,
    options: ImportOptions,
}

impl<'a> Import<'a> {
    /// An import into this store.
    pub fn new(store: &'a dyn Store) -> Self {
        Self {
            target: Target::Store(store),
            options: ImportOptions::default(),
        }
    }

    /// An import into a store that another process has open.
    pub fn to(destination: &'a dyn Destination) -> Self {
        Self {
            target: Target::Elsewhere(destination),
            options: ImportOptions::default(),
        }
    }

    /// Sets whether the sessions that the store already has are replaced. Submissions never are.
    pub fn overwrite(mut self, overwrite: bool) -> Self {
        self.options.batch.overwrite = overwrite;
        self
    }

    /// Sets how long the imported sessions last without a turn.
    pub fn retention(mut self, retention: Option<Duration>) -> Self {
        self.options.batch.retention = retention;
        self
    }

    /// Sets whether to read, check and count everything, and write nothing.
    pub fn dry_run(mut self, is_dry_run: bool) -> Self {
        self.options.is_dry_run = is_dry_run;
        self
    }

    /// Reads a batch that was sent to a [`Destination`], and gives the answer to send back.
    pub fn receive(self, batch: &[u8]) -> Result<Receipt, TransferError> {
        let mut refusals = Vec::new();
        let summary = self.read_export(batch, &mut |event| {
            if let Event::Refused { what, reason } = event
                && refusals.len() < Receipt::MAX_REFUSALS
            {
                refusals.push((what.to_owned(), reason.to_owned()));
            }
        })?;
        Ok(Receipt { summary, refusals })
    }

    /// Reads what [`export`](crate::export()) wrote, in UTF-8 or UTF-16. A bad line is reported
    /// and passed over.
    pub fn read_export(
        self,
        export: impl Read,
        on_event: &mut dyn FnMut(Event<'_>),
    ) -> Result<Summary, TransferError> {
        let (mut writer, mut reporter) = (self.writer(), Reporter::new(on_event));
        read(export, &mut writer, &mut reporter)?;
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
        Writer::new(self.target, self.options)
    }
}

fn read(
    export: impl Read,
    writer: &mut Writer<'_>,
    reporter: &mut Reporter<'_>,
) -> Result<(), TransferError> {
    line::for_each(export, |number, text| match text.and_then(line::read) {
        Ok(Item::Session(id, record)) => writer.add(id, record, reporter),
        Ok(Item::Submission(submission)) => writer.add_submission(submission, reporter),
        Err(error) => {
            reporter.refuse(&format!("line {number}"), &error.to_string());
            Ok(())
        }
    })
}

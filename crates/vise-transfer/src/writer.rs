//! Writes imported sessions and submissions in batches.

use std::io;

use vise_store::{BatchOptions, BatchOutcome, MAX_BATCH_PART, Store, StoreError, Submission};

use crate::error::TransferError;
use crate::line;
use crate::report::{Receipt, Reporter};

/// A batch is written when it has this many bytes, or [`MAX_BATCH_PART`] items. As an export it
/// then stays within [`MAX_LINE_BYTES`](crate::MAX_LINE_BYTES).
const BATCH_BYTES: usize = 512 * 1024;

/// A store that another process has open, such as a running server's.
pub trait Destination {
    /// Hands a batch, which is a short export, to [`Import::receive`](crate::Import::receive) there.
    fn send(&self, batch: Vec<u8>, options: ImportOptions) -> Result<Receipt, TransferError>;
}

/// What was chosen on an [`Import`](crate::Import).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImportOptions {
    /// How sessions are written.
    pub batch: BatchOptions,
    /// Whether to write nothing.
    pub is_dry_run: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Target<'a> {
    Store(&'a dyn Store),
    Elsewhere(&'a dyn Destination),
}

pub(crate) struct Writer<'a> {
    target: Target<'a>,
    options: ImportOptions,
    batch: Batch,
}

impl<'a> Writer<'a> {
    pub(crate) fn new(target: Target<'a>, options: ImportOptions) -> Self {
        let batch = Batch::default();
        Self {
            target,
            options,
            batch,
        }
    }

    pub(crate) fn add(
        &mut self,
        id: String,
        record: Vec<u8>,
        reporter: &mut Reporter<'_>,
    ) -> Result<(), TransferError> {
        self.batch.bytes += id.len() + record.len();
        self.batch.sessions.push((id, record));
        self.flush_if_full(reporter)
    }

    pub(crate) fn add_submission(
        &mut self,
        submission: Submission,
        reporter: &mut Reporter<'_>,
    ) -> Result<(), TransferError> {
        self.batch.bytes +=
            submission.form.len() + submission.subscriber.len() + submission.body.len();
        self.batch.submissions.push(submission);
        self.flush_if_full(reporter)
    }

    fn flush_if_full(&mut self, reporter: &mut Reporter<'_>) -> Result<(), TransferError> {
        let items = self.batch.sessions.len() + self.batch.submissions.len();
        if items >= MAX_BATCH_PART || self.batch.bytes >= BATCH_BYTES {
            self.flush(reporter)?;
        }
        Ok(())
    }

    pub(crate) fn flush(&mut self, reporter: &mut Reporter<'_>) -> Result<(), TransferError> {
        let batch = std::mem::take(&mut self.batch);
        let Receipt { summary, refusals } = match self.target {
            Target::Store(store) => batch.write(store, self.options)?,
            Target::Elsewhere(destination) => {
                let export = batch.to_export().map_err(TransferError::WriteExport)?;
                destination.send(export, self.options)?
            }
        };
        reporter.summary.kept += summary.kept;
        if summary.written > 0 {
            reporter.count_written(summary.written);
        }
        if summary.submissions > 0 {
            reporter.count_submissions(summary.submissions);
        }
        for (what, reason) in refusals {
            reporter.refuse(&what, &reason);
        }
        Ok(())
    }
}

#[derive(Default)]
struct Batch {
    sessions: Vec<(String, Vec<u8>)>,
    submissions: Vec<Submission>,
    bytes: usize,
}

impl Batch {
    fn write(self, store: &dyn Store, options: ImportOptions) -> Result<Receipt, StoreError> {
        let ids: Vec<String> = self.sessions.iter().map(|(id, _)| id.clone()).collect();
        let outcomes = if options.is_dry_run {
            let predicted = ids.iter().map(|id| predict(store, id, options.batch));
            predicted.collect::<Result<_, _>>()?
        } else {
            store.save_batch(self.sessions, options.batch)?
        };
        let mut receipt = Receipt::default();
        for (id, outcome) in ids.iter().zip(outcomes) {
            match outcome {
                BatchOutcome::Written => receipt.summary.written += 1,
                BatchOutcome::Kept => receipt.summary.kept += 1,
                BatchOutcome::Busy => receipt.refusals.push((
                    format!("session {id:?}"),
                    "it is in the middle of a turn; import it again".to_owned(),
                )),
            }
        }
        receipt.summary.submissions = if options.is_dry_run || self.submissions.is_empty() {
            self.submissions.len() as u64
        } else {
            store.add_submissions(&self.submissions)?
        };
        Ok(receipt)
    }

    fn to_export(&self) -> io::Result<Vec<u8>> {
        let mut export = Vec::new();
        for (id, record) in &self.sessions {
            line::write_session(id, record, &mut export)?;
        }
        for submission in &self.submissions {
            line::write_submission(submission, &mut export)?;
        }
        Ok(export)
    }
}

/// What writing this session would do.
fn predict(store: &dyn Store, id: &str, options: BatchOptions) -> Result<BatchOutcome, StoreError> {
    if options.overwrite {
        return Ok(BatchOutcome::Written);
    }
    match store.load(id) {
        Ok(None) => Ok(BatchOutcome::Written),
        Ok(Some(_)) | Err(StoreError::Damaged) => Ok(BatchOutcome::Kept),
        Err(error) => Err(error),
    }
}

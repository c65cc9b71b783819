//! Writes imported sessions to a store in batches.

use vise_store::{BatchOptions, BatchOutcome, MAX_BATCH_PART, Store, StoreError};

use crate::report::Reporter;

/// A batch is written when it has this many bytes, or [`MAX_BATCH_PART`] sessions.
const BATCH_BYTES: usize = 16 * 1024 * 1024;

pub(crate) struct Writer<'a> {
    store: &'a dyn Store,
    options: BatchOptions,
    is_dry_run: bool,
    batch: Vec<(String, Vec<u8>)>,
    batch_bytes: usize,
}

impl<'a> Writer<'a> {
    pub(crate) fn new(store: &'a dyn Store, options: BatchOptions, is_dry_run: bool) -> Self {
        Self {
            store,
            options,
            is_dry_run,
            batch: Vec::new(),
            batch_bytes: 0,
        }
    }

    pub(crate) fn add(
        &mut self,
        id: String,
        record: Vec<u8>,
        reporter: &mut Reporter<'_>,
    ) -> Result<(), StoreError> {
        self.batch_bytes += record.len();
        self.batch.push((id, record));
        if self.batch.len() >= MAX_BATCH_PART || self.batch_bytes >= BATCH_BYTES {
            self.flush(reporter)?;
        }
        Ok(())
    }

    pub(crate) fn flush(&mut self, reporter: &mut Reporter<'_>) -> Result<(), StoreError> {
        let batch = std::mem::take(&mut self.batch);
        self.batch_bytes = 0;
        let ids: Vec<String> = batch.iter().map(|(id, _)| id.clone()).collect();
        let outcomes = if self.is_dry_run {
            let predicted = ids.iter().map(|id| self.predict(id));
            predicted.collect::<Result<_, _>>()?
        } else {
            self.store.save_batch(batch, self.options)?
        };
        for (id, outcome) in ids.iter().zip(outcomes) {
            match outcome {
                BatchOutcome::Written => reporter.count_written(),
                BatchOutcome::Kept => reporter.summary.kept += 1,
                BatchOutcome::Busy => reporter.refuse(
                    &format!("session {id:?}"),
                    "it is in the middle of a turn; import it again",
                ),
            }
        }
        Ok(())
    }

    /// What writing this session would do.
    fn predict(&self, id: &str) -> Result<BatchOutcome, StoreError> {
        if self.options.overwrite {
            return Ok(BatchOutcome::Written);
        }
        match self.store.load(id) {
            Ok(None) => Ok(BatchOutcome::Written),
            Ok(Some(_)) | Err(StoreError::Damaged) => Ok(BatchOutcome::Kept),
            Err(error) => Err(error),
        }
    }
}

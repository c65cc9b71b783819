use std::collections::HashSet;
use std::time::Duration;

use crate::checks::check_batch;
use crate::error::StoreError;
use crate::limits::MAX_RECORD_BYTES;
use crate::submission::Submission;

/// The most records in one part of a batch that [`split_batch`] has split.
pub const MAX_BATCH_PART: usize = 1000;

type Batch = [(String, Vec<u8>)];

/// How [`Store::save_batch`](crate::Store::save_batch) writes. By default it keeps the sessions that exist.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BatchOptions {
    /// Whether a session that exists is replaced, even a damaged one.
    pub overwrite: bool,
    /// How long the written records last. With `None`, a replaced record keeps its time of expiry
    /// and a new one has none.
    pub retention: Option<Duration>,
}

impl BatchOptions {
    /// Sets whether sessions that exist are replaced.
    #[must_use]
    pub fn overwrite(self, overwrite: bool) -> Self {
        Self { overwrite, ..self }
    }

    /// Sets how long the written records last.
    #[must_use]
    pub fn retention(self, retention: Option<Duration>) -> Self {
        Self { retention, ..self }
    }
}

/// What became of one record of a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BatchOutcome {
    /// It was written.
    Written,
    /// It was not written: the session exists, and overwriting is off.
    Kept,
    /// It was not written: a turn holds the session's lease.
    Busy,
}

/// Checks a batch and splits it, in order, into parts that a server can take in one request: each
/// has no id twice, at most [`MAX_BATCH_PART`] records, and at most [`MAX_RECORD_BYTES`] in all.
pub fn split_batch(records: &Batch) -> Result<Vec<&Batch>, StoreError> {
    check_batch(records)?;
    let (mut parts, mut rest) = (Vec::new(), records);
    while !rest.is_empty() {
        let (mut ids, mut bytes) = (HashSet::new(), 0);
        let fitting = rest.iter().take(MAX_BATCH_PART).take_while(|(id, record)| {
            bytes += record.len();
            bytes <= MAX_RECORD_BYTES && ids.insert(id)
        });
        let (part, later) = rest.split_at(fitting.count());
        parts.push(part);
        rest = later;
    }
    Ok(parts)
}

/// Checks submissions and splits them, in order, into parts that a server can take in one request:
/// each has at most [`MAX_BATCH_PART`] submissions, and at most [`MAX_RECORD_BYTES`] of bodies.
pub fn split_submissions(submissions: &[Submission]) -> Result<Vec<&[Submission]>, StoreError> {
    submissions.iter().try_for_each(Submission::check)?;
    let largest = submissions.iter().map(|one| one.body.len()).max();
    let fitting = MAX_RECORD_BYTES / largest.unwrap_or(0).max(1);
    Ok(submissions.chunks(fitting.min(MAX_BATCH_PART)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn part_lengths(records: impl IntoIterator<Item = (usize, usize)>) -> Vec<usize> {
        let record = |(id, bytes): (usize, usize)| (id.to_string(), vec![0; bytes]);
        let batch: Vec<_> = records.into_iter().map(record).collect();
        let parts = split_batch(&batch).unwrap();
        parts.iter().map(|part| part.len()).collect()
    }

    #[test]
    fn a_part_ends_at_a_repeated_id_or_a_limit() {
        assert_eq!(part_lengths([(1, 1), (2, 1), (1, 1)]), [2, 1]);
        assert_eq!(
            part_lengths([(1, MAX_RECORD_BYTES), (2, 1), (3, 1)]),
            [1, 2]
        );
        let many = (0..=MAX_BATCH_PART).map(|id| (id, 1));
        assert_eq!(part_lengths(many), [MAX_BATCH_PART, 1]);
    }
}

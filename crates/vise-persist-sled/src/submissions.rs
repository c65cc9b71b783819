//! Submissions, in the tree `results`. A key's first byte says what it holds.

use std::collections::{BTreeMap, HashSet};
use std::ops::{Bound, ControlFlow};

use sled::{Batch, IVec, Tree};
use vise_store::{Form, MAX_BATCH_PART, StoreError, Submission, SubmissionId, check_name};

use crate::database::{Database, Order};
use crate::trees::Range;
use crate::writer::Writer;

/// The form, a NUL, the time and the id follow. The value is the subscriber's length (1 byte), the
/// subscriber and the body.
const SUBMISSION: u8 = b's';
/// The form, a NUL and the id follow. The value is the time, with which to find the submission.
const ID: u8 = b'i';
/// The form follows. The value is the number of its submissions.
const FORM: u8 = b'f';

/// Adds the submissions whose ids are new, and says how many those are.
pub(crate) fn add(results: &Tree, submissions: &[Submission]) -> sled::Result<u64> {
    let (mut change, mut seen) = (Change::default(), HashSet::new());
    for one in submissions {
        if seen.insert((&one.form, one.id)) && !is_stored(results, &one.form, one.id)? {
            // The id goes first, since sled leaves a batch half done if a large value does not fit.
            results.insert(id_key(&one.form, one.id), &one.time_ms.to_be_bytes())?;
            // A checked subscriber has at most 255 bytes.
            let value = [
                &[one.subscriber.len() as u8],
                one.subscriber.as_bytes(),
                &one.body,
            ]
            .concat();
            change
                .batch
                .insert(key(&one.form, one.time_ms, one.id), value);
            change.count(&one.form, 1);
        }
    }
    change.apply(results)
}

fn is_stored(results: &Tree, form: &str, id: SubmissionId) -> sled::Result<bool> {
    match results.get(id_key(form, id))? {
        Some(time_ms) => results.contains_key(key(form, number(&time_ms), id)),
        None => Ok(false),
    }
}

pub(crate) fn forms(database: &Database) -> Result<Vec<Form>, StoreError> {
    let form =
        |(key, count): (IVec, IVec)| Form::new(String::from_utf8_lossy(&key[1..]), number(&count));
    database.read(|trees| {
        trees
            .results
            .scan_prefix([FORM])
            .map(|entry| entry.map(form))
            .collect()
    })
}

pub(crate) fn walk(
    database: &Database,
    form: &str,
    since_ms: u64,
    order: Order,
    mut visit: impl FnMut(Submission) -> ControlFlow<()>,
) -> Result<(), StoreError> {
    check_name(form)?;
    database.walk(
        |trees| &trees.results,
        between(form, since_ms, u64::MAX),
        order,
        |key, value| decode(key, value).map_or(ControlFlow::Continue(()), &mut visit),
    )
}

/// Removes the submissions before `before_ms`, of one subscriber or of all.
///
/// The caller's thread looks for them, so turns wait only while a part is removed.
pub(crate) fn remove(
    database: &Database,
    writer: &Writer,
    before_ms: u64,
    subscriber: Option<&str>,
) -> Result<u64, StoreError> {
    let mut removed = 0;
    for form in forms(database)? {
        let mut range = between(&form.name, 0, before_ms);
        loop {
            let mut keys = Vec::new();
            database.walk(
                |trees| &trees.results,
                range.clone(),
                Order::Ascending,
                |key, value| {
                    if subscriber.is_none_or(|wanted| wanted.as_bytes() == split_value(value).0) {
                        keys.push(key.clone());
                    }
                    if keys.len() < MAX_BATCH_PART {
                        ControlFlow::Continue(())
                    } else {
                        ControlFlow::Break(())
                    }
                },
            )?;
            let next = keys.get(MAX_BATCH_PART - 1).cloned();
            if !keys.is_empty() {
                removed += writer.write_blocking(move |group| {
                    group.change(|trees| remove_keys(&trees.results, &keys))
                })?;
            }
            match next {
                Some(last) => range.0 = Bound::Excluded(last),
                None => break,
            }
        }
    }
    Ok(removed)
}

fn remove_keys(results: &Tree, keys: &[IVec]) -> sled::Result<u64> {
    let mut change = Change::default();
    for key in keys {
        // Another thread may have removed it since it was found.
        if let Some(one) = results.get(key)?.and_then(|value| decode(key, &value)) {
            change.batch.remove(key);
            change.batch.remove(id_key(&one.form, one.id));
            change.count(&one.form, -1);
        }
    }
    change.apply(results)
}

/// Writes that reach the disk all together or not at all, with the forms' counts to match.
#[derive(Default)]
struct Change {
    batch: Batch,
    counts: BTreeMap<String, i64>,
}

impl Change {
    fn count(&mut self, form: &str, step: i64) {
        *self.counts.entry(form.to_owned()).or_default() += step;
    }

    /// Says how many submissions were added or removed.
    fn apply(mut self, results: &Tree) -> sled::Result<u64> {
        for (form, &step) in &self.counts {
            let key = [&[FORM], form.as_bytes()].concat();
            let old = results.get(&key)?.map_or(0, |count| number(&count));
            match old.saturating_add_signed(step) {
                0 => self.batch.remove(key),
                count => self.batch.insert(key, &count.to_be_bytes()),
            }
        }
        if !self.counts.is_empty() {
            results.apply_batch(self.batch)?;
        }
        Ok(self.counts.values().map(|step| step.unsigned_abs()).sum())
    }
}

fn key(form: &str, time_ms: u64, id: SubmissionId) -> Vec<u8> {
    [&*time_key(form, time_ms), &id.0.to_be_bytes()].concat()
}

fn id_key(form: &str, id: SubmissionId) -> Vec<u8> {
    [&[ID], form.as_bytes(), &[0], &id.0.to_be_bytes()].concat()
}

/// A key that falls just before a form's submissions of that time.
fn time_key(form: &str, time_ms: u64) -> Vec<u8> {
    [&[SUBMISSION], form.as_bytes(), &[0], &time_ms.to_be_bytes()].concat()
}

fn between(form: &str, since_ms: u64, before_ms: u64) -> Range {
    let [start, end] = [since_ms, before_ms].map(|time_ms| time_key(form, time_ms).into());
    (Bound::Included(start), Bound::Excluded(end))
}

fn decode(key: &[u8], value: &[u8]) -> Option<Submission> {
    let (rest, id) = key.strip_prefix(&[SUBMISSION])?.split_last_chunk()?;
    let (rest, time_ms) = rest.split_last_chunk()?;
    let (subscriber, body) = split_value(value);
    Some(Submission::new(
        String::from_utf8_lossy(rest.strip_suffix(&[0])?),
        SubmissionId(u128::from_be_bytes(*id)),
        u64::from_be_bytes(*time_ms),
        String::from_utf8_lossy(subscriber),
        body.into(),
    ))
}

/// A value that is damaged gives no subscriber and no body, so that it does not stop an export.
fn split_value(value: &[u8]) -> (&[u8], &[u8]) {
    let split = |(&length, rest): (&u8, _)| <[u8]>::split_at_checked(rest, length.into());
    value.split_first().and_then(split).unwrap_or_default()
}

fn number(value: &[u8]) -> u64 {
    value.try_into().map_or(0, u64::from_be_bytes)
}

//! Submissions, in the packed map. A key's first byte says what it holds.

use std::collections::btree_map::Entry;
use std::ops::{ControlFlow, Range};

use vise_store::{Form, MAX_BATCH_PART, StoreError, Submission, SubmissionId, check_name};

use crate::database::{Database, Order};
use crate::packed::{self, Edit};
use crate::trees::Trees;
use crate::writer::Writer;

/// The form, a NUL, the time and the id follow. The value is the subscriber's length (1 byte), the
/// subscriber, and then `INLINE` and the body, or `APART`.
const SUBMISSION: u8 = b's';
/// The form, a NUL and the id follow. The value is empty.
const ID: u8 = b'i';
/// The form follows. The value is the number of its submissions.
const FORM: u8 = b'f';

const INLINE: u8 = 0;
/// The body is in the tree `bodies`, under the submission's key.
const APART: u8 = 1;
/// A larger body is kept apart, so that packs stay small.
const MAX_INLINE_BYTES: usize = 1024;

/// Adds the submissions whose ids are new, and says how many those are.
pub(crate) fn add(trees: &Trees, submissions: &[Submission]) -> sled::Result<u64> {
    let (mut edit, mut added) = (Edit::new(&trees.submissions), 0);
    for one in submissions {
        let Entry::Vacant(id) = edit.entry(id_key(&one.form, one.id))? else {
            continue;
        };
        id.insert(Vec::new());
        let key = [&*time_key(&one.form, one.time_ms), &one.id.0.to_be_bytes()].concat();
        // A checked subscriber has at most 255 bytes.
        let mut value = [&[one.subscriber.len() as u8], one.subscriber.as_bytes()].concat();
        if one.body.len() <= MAX_INLINE_BYTES {
            value.push(INLINE);
            value.extend(&one.body);
        } else {
            value.push(APART);
            trees.bodies.insert(&key, &*one.body)?;
        }
        edit.entry(key)?.insert_entry(value);
        count(&mut edit, &one.form, 1)?;
        added += 1;
    }
    edit.apply().map(|()| added)
}

pub(crate) fn forms(database: &Database) -> Result<Vec<Form>, StoreError> {
    let mut forms = Vec::new();
    packed::walk(
        database,
        vec![FORM]..vec![FORM + 1],
        Order::Ascending,
        |key, count| {
            forms.push(Form::new(String::from_utf8_lossy(&key[1..]), number(count)));
            ControlFlow::Continue(())
        },
    )?;
    Ok(forms)
}

pub(crate) fn walk(
    database: &Database,
    form: &str,
    since_ms: u64,
    order: Order,
    mut visit: impl FnMut(Submission) -> ControlFlow<()>,
) -> Result<(), StoreError> {
    check_name(form)?;
    let mut outcome = Ok(());
    packed::walk(
        database,
        between(form, since_ms, u64::MAX),
        order,
        |key, value| {
            let (subscriber, body) = split_value(value);
            let body = match body {
                Some(inline) => Ok(Some(inline.to_vec())),
                None => database.read(|trees| Ok(trees.bodies.get(key)?.map(|body| body.to_vec()))),
            };
            match (body, time_and_id(key)) {
                (Ok(Some(body)), Some((time_ms, id))) => visit(Submission::new(
                    form,
                    id,
                    time_ms,
                    String::from_utf8_lossy(subscriber),
                    body,
                )),
                // It is being removed.
                (Ok(_), _) => ControlFlow::Continue(()),
                (Err(error), _) => {
                    outcome = Err(error);
                    ControlFlow::Break(())
                }
            }
        },
    )?;
    outcome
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
    for Form { name, .. } in forms(database)? {
        let mut range = between(&name, 0, before_ms);
        loop {
            let mut keys = Vec::new();
            packed::walk(database, range.clone(), Order::Ascending, |key, value| {
                if subscriber.is_none_or(|wanted| wanted.as_bytes() == split_value(value).0) {
                    keys.push(key.to_vec());
                }
                if keys.len() < MAX_BATCH_PART {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            })?;
            let (next, form) = (keys.get(MAX_BATCH_PART - 1).cloned(), name.clone());
            if !keys.is_empty() {
                removed += writer.write_blocking(move |group| {
                    group.change(|trees| remove_keys(trees, &form, keys))
                })?;
            }
            match next {
                Some(last) => range.start = last,
                None => break,
            }
        }
    }
    Ok(removed)
}

fn remove_keys(trees: &Trees, form: &str, keys: Vec<Vec<u8>>) -> sled::Result<u64> {
    let (mut edit, mut removed) = (Edit::new(&trees.submissions), 0);
    for key in keys {
        // Another thread may have removed it since it was found.
        if let (Some(value), Some((_, id))) = (edit.remove(key.clone())?, time_and_id(&key)) {
            if split_value(&value).1.is_none() {
                trees.bodies.remove(key)?;
            }
            edit.remove(id_key(form, id))?;
            count(&mut edit, form, -1)?;
            removed += 1;
        }
    }
    edit.apply().map(|()| removed)
}

fn count(edit: &mut Edit<'_>, form: &str, step: i64) -> sled::Result<()> {
    let key = [&[FORM], form.as_bytes()].concat();
    let old = edit.remove(key.clone())?.map_or(0, |count| number(&count));
    if let new @ 1.. = old.saturating_add_signed(step) {
        edit.entry(key)?.insert_entry(new.to_be_bytes().into());
    }
    Ok(())
}

fn id_key(form: &str, id: SubmissionId) -> Vec<u8> {
    [&[ID], form.as_bytes(), &[0], &id.0.to_be_bytes()].concat()
}

/// A key that falls just before a form's submissions of that time.
fn time_key(form: &str, time_ms: u64) -> Vec<u8> {
    [&[SUBMISSION], form.as_bytes(), &[0], &time_ms.to_be_bytes()].concat()
}

fn between(form: &str, since_ms: u64, before_ms: u64) -> Range<Vec<u8>> {
    time_key(form, since_ms)..time_key(form, before_ms)
}

fn time_and_id(key: &[u8]) -> Option<(u64, SubmissionId)> {
    let (rest, id) = key.split_last_chunk()?;
    Some((
        u64::from_be_bytes(*rest.last_chunk()?),
        SubmissionId(u128::from_be_bytes(*id)),
    ))
}

/// The subscriber, and the body unless it is kept apart.
fn split_value(value: &[u8]) -> (&[u8], Option<&[u8]>) {
    let split = |(&length, rest): (&u8, _)| <[u8]>::split_at_checked(rest, length.into());
    let (subscriber, rest) = value.split_first().and_then(split).unwrap_or_default();
    (subscriber, rest.strip_prefix(&[INLINE]))
}

fn number(value: &[u8]) -> u64 {
    value.try_into().map_or(0, u64::from_be_bytes)
}

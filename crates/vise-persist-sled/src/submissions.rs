//! Submissions, in the packed map. A key's first byte says what it holds.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::{ControlFlow, Range};

use vise_store::{
    Form, MAX_BATCH_PART, MAX_SUBMISSION_BYTES, StoreError, Submission, SubmissionId, check_name,
};

use crate::database::{Database, Order};
use crate::packed::{self, Edit};
use crate::trees::Trees;
use crate::writer::Writer;

/// The form, a NUL, the time and the id follow, and for each piece of the body after the first, its
/// number (1 byte). The first value is the subscriber's length (1 byte), the subscriber, the number
/// of further pieces (1 byte), and the first piece.
const SUBMISSION: u8 = b's';
/// The form, a NUL and the id follow. The value is empty.
const ID: u8 = b'i';
/// The form follows. The value is the number of its submissions.
const FORM: u8 = b'f';

/// A body is cut into pieces of this size, so that packs stay small.
const PIECE_BYTES: usize = 1024;
const _: () = assert!(MAX_SUBMISSION_BYTES <= 256 * PIECE_BYTES);

/// Adds the submissions whose ids are new, and says how many those are.
pub(crate) fn add(trees: &Trees, submissions: &[Submission]) -> sled::Result<u64> {
    let (mut edit, mut added) = (Edit::new(&trees.submissions), 0);
    for one in submissions {
        let Entry::Vacant(id) = edit.entry(id_key(&one.form, one.id))? else {
            continue;
        };
        id.insert(Vec::new());
        let key = [&*time_key(&one.form, one.time_ms), &one.id.0.to_be_bytes()].concat();
        let mut pieces = one.body.chunks(PIECE_BYTES);
        let first = pieces.next().unwrap_or_default();
        // A checked submission's subscriber and further pieces each number at most 255.
        let (length, further) = (one.subscriber.len() as u8, pieces.len() as u8);
        for (number, piece) in (1..=further).zip(pieces) {
            edit.entry([&*key, &[number]].concat())?
                .insert_entry(piece.into());
        }
        let value = [&[length], one.subscriber.as_bytes(), &[further], first].concat();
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
    // A submission's entries are neighbours, so they are gathered until the last has come.
    let (mut current, mut entries) = (Vec::new(), BTreeMap::new());
    packed::walk(
        database,
        between(form, since_ms, u64::MAX),
        order,
        |key, value| {
            let (head, piece) = key.split_at(key.len().min(key_bytes(form)));
            if head != current {
                (current, entries) = (head.to_vec(), BTreeMap::new());
            }
            entries.insert(piece.first().copied().unwrap_or(0), value.to_vec());
            assemble(form, head, &entries).map_or(ControlFlow::Continue(()), &mut visit)
        },
    )
}

/// Makes a submission of its entries by piece number, if they are all there.
fn assemble(form: &str, key: &[u8], entries: &BTreeMap<u8, Vec<u8>>) -> Option<Submission> {
    let (subscriber, further, first) = split_value(entries.get(&0)?)?;
    if entries.len() <= further.into() {
        return None;
    }
    let mut body = first.to_vec();
    entries
        .values()
        .skip(1)
        .for_each(|piece| body.extend(piece));
    let (time_ms, id) = time_and_id(key)?;
    Some(Submission::new(
        form,
        id,
        time_ms,
        String::from_utf8_lossy(subscriber),
        body,
    ))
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
                let is_theirs = |wanted: &str| {
                    split_value(value).is_some_and(|(found, ..)| found == wanted.as_bytes())
                };
                if key.len() == key_bytes(&name) && subscriber.is_none_or(is_theirs) {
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
            for number in 1..=split_value(&value).map_or(0, |(_, further, _)| further) {
                edit.remove([&*key, &[number]].concat())?;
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

/// The length of the key of a submission's first entry.
fn key_bytes(form: &str) -> usize {
    1 + form.len() + 1 + size_of::<u64>() + size_of::<u128>()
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

/// The subscriber, the number of further pieces, and the first piece.
fn split_value(value: &[u8]) -> Option<(&[u8], u8, &[u8])> {
    let (&length, rest) = value.split_first()?;
    let (subscriber, rest) = rest.split_at_checked(length.into())?;
    let (&further, first) = rest.split_first()?;
    Some((subscriber, further, first))
}

fn number(value: &[u8]) -> u64 {
    value.try_into().map_or(0, u64::from_be_bytes)
}

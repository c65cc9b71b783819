use std::ops::ControlFlow;

use super::trial::{Blocking, Listing, Outcome, Rule, refused, same};
use crate::BatchOutcome::{Kept, Written};
use crate::StoreError::{BadId, Conflict, RecordTooLarge};
use crate::{BatchOptions, MAX_BATCH_PART, MAX_RECORD_BYTES, MAX_SESSION_ID_BYTES, Store, Stored};

pub(super) const RULES: &[Rule<dyn Store>] = &[
    ("what is saved is loaded, byte for byte", round_trip),
    ("a save needs the current revision", stale_save),
    ("a revision dies with its record", delete_and_create),
    ("no id reaches another's record", awkward_ids),
    ("bad ids and large records are refused", limits),
    ("a scan visits each record once", scan),
    ("a scan stops when told", scan_stops),
    ("a record set aside is kept, out of the way", set_aside),
    ("a batch overwrites only when told", batch),
];

/// Endings that mean something to a key pattern, a cluster, SQL, C or an escaping scheme.
pub(super) const AWKWARD: [&str; 24] = [
    "", "a", "A", "a ", "*", "?", "[a]", "\\", "%", "_", "{", "}", "{}", "%7D", "%257D", ":",
    ":lease", "}:lease", "}:record", "\0", "\0a", "';--\r\n", "\u{e9}", "e\u{301}",
];

fn round_trip(trial: &Blocking<'_>) -> Outcome {
    trial.holds(None)?;
    let mut last = None;
    for record in [(0..=255).collect(), vec![], vec![7; MAX_RECORD_BYTES]] {
        let revision = trial.save(last, &record)?;
        same(
            trial.store.load(&trial.id)?,
            Some(Stored::new(revision, record)),
        )?;
        last = Some(revision);
    }
    same(trial.store.delete(&trial.id)?, true)
}

fn stale_save(trial: &Blocking<'_>) -> Outcome {
    let first = trial.save(None, b"same")?;
    trial.save(Some(first), b"same")?;
    refused(trial.save(Some(first), b"stale"), &Conflict)?;
    refused(trial.save(None, b"stale"), &Conflict)?;
    trial.holds(Some(b"same"))
}

fn delete_and_create(trial: &Blocking<'_>) -> Outcome {
    let old = trial.save(None, b"old")?;
    same(trial.store.delete(&trial.id)?, true)?;
    same(trial.store.delete(&trial.id)?, false)?;
    refused(trial.save(Some(old), b"stale"), &Conflict)?;
    trial.save(None, b"new")?;
    refused(trial.save(Some(old), b"stale"), &Conflict)?;
    trial.holds(Some(b"new"))
}

fn awkward_ids(trial: &Blocking<'_>) -> Outcome {
    let longest = "x".repeat(MAX_SESSION_ID_BYTES - trial.id.len());
    let endings = AWKWARD.into_iter().chain([&*longest]);
    let mut expected: Listing = endings.map(|end| (trial.other(end), end.into())).collect();
    expected.sort();
    for (id, record) in &expected {
        trial.store.save(id, None, record.clone())?;
    }
    same(&trial.scan()?, &expected)?;
    for (id, _) in &expected {
        same(trial.store.delete(id)?, true)?;
    }
    same(trial.scan()?, vec![])
}

fn limits(trial: &Blocking<'_>) -> Outcome {
    let options = BatchOptions::default();
    let good = (trial.id.clone(), vec![1]);
    for id in [String::new(), "x".repeat(MAX_SESSION_ID_BYTES + 1)] {
        let bad_id = &BadId { bytes: id.len() };
        refused(trial.store.load(&id), bad_id)?;
        refused(trial.store.save(&id, None, vec![1]), bad_id)?;
        refused(trial.store.delete(&id), bad_id)?;
        refused(trial.store.set_aside(&id), bad_id)?;
        let batch = vec![good.clone(), (id, vec![1])];
        refused(trial.store.save_batch(batch, options), bad_id)?;
    }
    let bytes = MAX_RECORD_BYTES + 1;
    refused(trial.save(None, &vec![0; bytes]), &RecordTooLarge { bytes })?;
    let batch = vec![good, (trial.other("large"), vec![0; bytes])];
    refused(
        trial.store.save_batch(batch, options),
        &RecordTooLarge { bytes },
    )?;
    trial.holds(None)
}

fn fill(trial: &Blocking<'_>, count: usize) -> Outcome<Listing> {
    let record = |n: usize| (trial.other(format!("{n:05}")), n.to_be_bytes().into());
    let records: Listing = (0..count).map(record).collect();
    let outcomes = trial
        .store
        .save_batch(records.clone(), BatchOptions::default());
    same(outcomes?, vec![Written; count])?;
    Ok(records)
}

fn scan(trial: &Blocking<'_>) -> Outcome {
    let mut records = fill(trial, MAX_BATCH_PART + 1)?;
    same(&trial.scan()?, &records)?;

    // The visitor may use the store.
    let mut deleted = Vec::new();
    trial.store.scan(&mut |id, _| {
        if id.starts_with(&trial.id) && id.ends_with("00") {
            deleted.push(trial.store.delete(id));
        }
        ControlFlow::Continue(())
    })?;
    deleted.into_iter().try_for_each(|was| same(was?, true))?;
    records.retain(|(id, _)| !id.ends_with("00"));
    same(trial.scan()?, records)
}

fn scan_stops(trial: &Blocking<'_>) -> Outcome {
    fill(trial, 10)?;
    let mut visits = 0;
    trial.store.scan(&mut |_, _| {
        visits += 1;
        ControlFlow::Break(())
    })?;
    same(visits, 1)
}

fn set_aside(trial: &Blocking<'_>) -> Outcome {
    same(trial.store.set_aside(&trial.id)?, false)?;
    for record in [b"1", b"2"] {
        trial.save(None, record)?;
        same(trial.store.set_aside(&trial.id)?, true)?;
    }
    trial.holds(None)?;
    same(trial.scan()?, vec![])?;
    same(trial.store.delete(&trial.id)?, false)?;
    let kept = [b"1", b"2"].map(|record| (trial.id.clone(), record.to_vec()));
    let mut kept = Listing::from(kept);
    for end in &AWKWARD[1..] {
        trial.store.save(&trial.other(end), None, vec![3])?;
        trial.store.set_aside(&trial.other(end))?;
        kept.push((trial.other(end), vec![3]));
    }
    kept.sort();
    same(trial.scan_aside()?, kept)
}

fn batch(trial: &Blocking<'_>) -> Outcome {
    let old = trial.save(None, &[0])?;
    let (first, second) = (trial.id.clone(), trial.other("2"));
    let records = [(&second, 1), (&first, 2), (&second, 3)];
    let records = Listing::from(records.map(|(id, byte)| (id.clone(), vec![byte])));
    let holding = |a: u8, b: u8| vec![(first.clone(), vec![a]), (second.clone(), vec![b])];

    let keep = BatchOptions::default();
    same(trial.store.save_batch(vec![], keep)?, vec![])?;
    let outcomes = trial.store.save_batch(records.clone(), keep)?;
    same(outcomes, vec![Written, Kept, Kept])?;
    same(trial.scan()?, holding(0, 1))?;

    let outcomes = trial.store.save_batch(records, keep.overwrite(true))?;
    same(outcomes, vec![Written; 3])?;
    same(trial.scan()?, holding(2, 3))?;
    refused(trial.save(Some(old), b"stale"), &Conflict)
}

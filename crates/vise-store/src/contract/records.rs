use std::ops::ControlFlow;

use super::probe::{Blocking, Listing, Outcome, Rule, refused, same};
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

fn round_trip(p: &Blocking<'_>) -> Outcome {
    p.holds(None)?;
    let mut last = None;
    for record in [(0..=255).collect(), vec![], vec![7; MAX_RECORD_BYTES]] {
        let revision = p.save(last, &record)?;
        same(p.store.load(&p.id)?, Some(Stored::new(revision, record)))?;
        last = Some(revision);
    }
    same(p.store.delete(&p.id)?, true)
}

fn stale_save(p: &Blocking<'_>) -> Outcome {
    let first = p.save(None, b"same")?;
    p.save(Some(first), b"same")?;
    refused(p.save(Some(first), b"stale"), &Conflict)?;
    refused(p.save(None, b"stale"), &Conflict)?;
    p.holds(Some(b"same"))
}

fn delete_and_create(p: &Blocking<'_>) -> Outcome {
    let old = p.save(None, b"old")?;
    same(p.store.delete(&p.id)?, true)?;
    same(p.store.delete(&p.id)?, false)?;
    refused(p.save(Some(old), b"stale"), &Conflict)?;
    p.save(None, b"new")?;
    refused(p.save(Some(old), b"stale"), &Conflict)?;
    p.holds(Some(b"new"))
}

fn awkward_ids(p: &Blocking<'_>) -> Outcome {
    let longest = "x".repeat(MAX_SESSION_ID_BYTES - p.id.len());
    let endings = AWKWARD.into_iter().chain([&*longest]);
    let mut expected: Listing = endings.map(|end| (p.other(end), end.into())).collect();
    expected.sort();
    for (id, record) in &expected {
        p.store.save(id, None, record.clone())?;
    }
    same(&p.scan()?, &expected)?;
    for (id, _) in &expected {
        same(p.store.delete(id)?, true)?;
    }
    same(p.scan()?, vec![])
}

fn limits(p: &Blocking<'_>) -> Outcome {
    let options = BatchOptions::default();
    let good = (p.id.clone(), vec![1]);
    for id in [String::new(), "x".repeat(MAX_SESSION_ID_BYTES + 1)] {
        let bad_id = &BadId { bytes: id.len() };
        refused(p.store.load(&id), bad_id)?;
        refused(p.store.save(&id, None, vec![1]), bad_id)?;
        refused(p.store.delete(&id), bad_id)?;
        refused(p.store.set_aside(&id), bad_id)?;
        let batch = vec![good.clone(), (id, vec![1])];
        refused(p.store.save_batch(batch, options), bad_id)?;
    }
    let bytes = MAX_RECORD_BYTES + 1;
    refused(p.save(None, &vec![0; bytes]), &RecordTooLarge { bytes })?;
    let batch = vec![good, (p.other("large"), vec![0; bytes])];
    refused(
        p.store.save_batch(batch, options),
        &RecordTooLarge { bytes },
    )?;
    p.holds(None)
}

fn fill(p: &Blocking<'_>, count: usize) -> Outcome<Listing> {
    let record = |n: usize| (p.other(format!("{n:05}")), n.to_be_bytes().into());
    let records: Listing = (0..count).map(record).collect();
    let outcomes = p.store.save_batch(records.clone(), BatchOptions::default());
    same(outcomes?, vec![Written; count])?;
    Ok(records)
}

fn scan(p: &Blocking<'_>) -> Outcome {
    let mut records = fill(p, MAX_BATCH_PART + 1)?;
    same(&p.scan()?, &records)?;

    // The visitor may call the store.
    let mut deleted = Vec::new();
    p.store.scan(&mut |id, _| {
        if id.starts_with(&p.id) && id.ends_with("00") {
            deleted.push(p.store.delete(id));
        }
        ControlFlow::Continue(())
    })?;
    deleted.into_iter().try_for_each(|was| same(was?, true))?;
    records.retain(|(id, _)| !id.ends_with("00"));
    same(p.scan()?, records)
}

fn scan_stops(p: &Blocking<'_>) -> Outcome {
    fill(p, 10)?;
    let mut visits = 0;
    p.store.scan(&mut |_, _| {
        visits += 1;
        ControlFlow::Break(())
    })?;
    same(visits, 1)
}

fn set_aside(p: &Blocking<'_>) -> Outcome {
    same(p.store.set_aside(&p.id)?, false)?;
    for record in [b"1", b"2"] {
        p.save(None, record)?;
        same(p.store.set_aside(&p.id)?, true)?;
    }
    p.holds(None)?;
    same(p.scan()?, vec![])?;
    same(p.store.delete(&p.id)?, false)?;
    let kept = [b"1", b"2"].map(|record| (p.id.clone(), record.to_vec()));
    let mut kept = Listing::from(kept);
    for end in &AWKWARD[1..] {
        p.store.save(&p.other(end), None, vec![3])?;
        p.store.set_aside(&p.other(end))?;
        kept.push((p.other(end), vec![3]));
    }
    kept.sort();
    same(p.scan_aside()?, kept)
}

fn batch(p: &Blocking<'_>) -> Outcome {
    let old = p.save(None, &[0])?;
    let (first, second) = (p.id.clone(), p.other("2"));
    let records = [(&second, 1), (&first, 2), (&second, 3)];
    let records = Listing::from(records.map(|(id, byte)| (id.clone(), vec![byte])));
    let holding = |a: u8, b: u8| vec![(first.clone(), vec![a]), (second.clone(), vec![b])];

    let keep = BatchOptions::default();
    same(p.store.save_batch(vec![], keep)?, vec![])?;
    let outcomes = p.store.save_batch(records.clone(), keep)?;
    same(outcomes, vec![Written, Kept, Kept])?;
    same(p.scan()?, holding(0, 1))?;

    let outcomes = p.store.save_batch(records, keep.overwrite(true))?;
    same(outcomes, vec![Written; 3])?;
    same(p.scan()?, holding(2, 3))?;
    refused(p.save(Some(old), b"stale"), &Conflict)
}

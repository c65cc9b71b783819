use std::time::{Duration, Instant};

use super::probe::{LONG, Leasing, Outcome, Rule, SHORT, eventually, failure, refused, same, wait};
use crate::{BatchOptions, LeaseStore, Revision, StoreError};

pub(super) const RULES: &[Rule<dyn LeaseStore>] = &[
    ("a record vanishes after its retention time", vanishes),
    ("a batch can set a retention time", batch_sets),
    ("a save keeps the retention time", save_keeps),
    ("a batch keeps the retention time", batch_keeps),
    ("a commit replaces the retention time", commit_replaces),
    ("a turn outlasts the record it read", turn_outlasts),
    ("a record set aside never expires", aside_stays),
];

/// Retention times for a step that must beat them: the next is tried if the machine was too slow.
const RETENTIONS_MS: [u64; 4] = [100, 500, 2_500, 12_500];

fn commit_for(p: &Leasing<'_>, id: &str, retention: Duration) -> Outcome<Revision> {
    let lease = p.lease(id, LONG)?;
    Ok(wait(p.store.commit(&lease, vec![1], Some(retention)))?)
}

#[track_caller]
fn wait_to_vanish(p: &Leasing<'_>, id: &str) -> Outcome {
    eventually("a record to expire", || {
        Ok(p.store.load(id)?.is_none().then_some(()))
    })
}

/// Runs `step` on a record that is soon to expire, and returns once its time has passed.
fn before_expiry<T>(
    p: &Leasing<'_>,
    step: impl Fn(&str, Revision) -> Outcome<T>,
) -> Outcome<(String, T)> {
    for millis in RETENTIONS_MS {
        let (id, retention) = (p.other(millis), Duration::from_millis(millis));
        let start = Instant::now();
        let result = step(&id, commit_for(p, &id, retention)?);
        if start.elapsed() < retention / 2 {
            // A later record with the same retention time tells when it has passed.
            commit_for(p, &p.id, retention)?;
            wait_to_vanish(p, &p.id)?;
            return Ok((id, result?));
        }
    }
    Err(failure("the store was too slow to test"))
}

fn vanishes(p: &Leasing<'_>) -> Outcome {
    let revision = commit_for(p, &p.id, SHORT)?;
    wait_to_vanish(p, &p.id)?;
    same(p.scan()?, vec![])?;
    refused(p.save(Some(revision), b"stale"), &StoreError::Conflict)?;
    let lease = p.lease(&p.id, LONG)?;
    same(lease.revision(), None)?;
    wait(p.store.release(&lease))?;
    p.save(None, b"new")?;
    p.holds(Some(b"new"))
}

fn batch_sets(p: &Leasing<'_>) -> Outcome {
    let options = BatchOptions::default().retention(Some(SHORT));
    p.store.save_batch(vec![(p.id.clone(), vec![1])], options)?;
    wait_to_vanish(p, &p.id)?;
    same(p.store.delete(&p.id)?, false)
}

fn save_keeps(p: &Leasing<'_>) -> Outcome {
    let (id, _) = before_expiry(p, |id, old| Ok(p.store.save(id, Some(old), vec![2])?))?;
    wait_to_vanish(p, &id)
}

fn batch_keeps(p: &Leasing<'_>) -> Outcome {
    let options = BatchOptions::default().overwrite(true);
    let (id, _) = before_expiry(p, |id, _| {
        Ok(p.store.save_batch(vec![(id.into(), vec![2])], options)?)
    })?;
    wait_to_vanish(p, &id)
}

fn commit_replaces(p: &Leasing<'_>) -> Outcome {
    let (id, revision) = before_expiry(p, |id, _| Ok(p.commit(&p.lease(id, LONG)?, &[2])?))?;
    same(p.store.load(&id)?.map(|s| s.revision), Some(revision))
}

fn turn_outlasts(p: &Leasing<'_>) -> Outcome {
    let (id, lease) = before_expiry(p, |id, _| p.lease(id, LONG))?;
    let revision = p.commit(&lease, &[2])?;
    same(p.store.load(&id)?.map(|s| s.revision), Some(revision))
}

fn aside_stays(p: &Leasing<'_>) -> Outcome {
    let (id, _) = before_expiry(p, |id, _| Ok(p.store.set_aside(id)?))?;
    same(p.scan_aside()?.contains(&(id, vec![1])), true)
}

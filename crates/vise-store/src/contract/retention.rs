use std::time::{Duration, Instant};

use super::trial::{LONG, Leasing, Outcome, Rule, SHORT, eventually, failure, refused, same, wait};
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

fn commit_for(trial: &Leasing<'_>, id: &str, retention: Duration) -> Outcome<Revision> {
    let lease = trial.lease(id, LONG)?;
    Ok(wait(trial.store.commit(&lease, vec![1], Some(retention)))?)
}

#[track_caller]
fn wait_to_vanish(trial: &Leasing<'_>, id: &str) -> Outcome {
    eventually("a record to expire", || {
        Ok(trial.store.load(id)?.is_none().then_some(()))
    })
}

/// Runs `step` on a record that is soon to expire, and returns once its time has passed.
fn before_expiry<T>(
    trial: &Leasing<'_>,
    step: impl Fn(&str, Revision) -> Outcome<T>,
) -> Outcome<(String, T)> {
    for millis in RETENTIONS_MS {
        let (id, retention) = (trial.other(millis), Duration::from_millis(millis));
        let start = Instant::now();
        let result = step(&id, commit_for(trial, &id, retention)?);
        if start.elapsed() < retention / 2 {
            // A later record with the same retention time tells when it has passed.
            commit_for(trial, &trial.id, retention)?;
            wait_to_vanish(trial, &trial.id)?;
            return Ok((id, result?));
        }
    }
    Err(failure("the store was too slow to test"))
}

fn vanishes(trial: &Leasing<'_>) -> Outcome {
    let revision = commit_for(trial, &trial.id, SHORT)?;
    wait_to_vanish(trial, &trial.id)?;
    same(trial.scan()?, vec![])?;
    refused(trial.save(Some(revision), b"stale"), &StoreError::Conflict)?;
    let lease = trial.lease(&trial.id, LONG)?;
    same(lease.revision(), None)?;
    wait(trial.store.release(&lease))?;
    trial.save(None, b"new")?;
    trial.holds(Some(b"new"))
}

fn batch_sets(trial: &Leasing<'_>) -> Outcome {
    let options = BatchOptions::default().retention(Some(SHORT));
    trial
        .store
        .save_batch(vec![(trial.id.clone(), vec![1])], options)?;
    wait_to_vanish(trial, &trial.id)?;
    same(trial.store.delete(&trial.id)?, false)
}

fn save_keeps(trial: &Leasing<'_>) -> Outcome {
    let (id, _) = before_expiry(trial, |id, old| {
        Ok(trial.store.save(id, Some(old), vec![2])?)
    })?;
    wait_to_vanish(trial, &id)
}

fn batch_keeps(trial: &Leasing<'_>) -> Outcome {
    let options = BatchOptions::default().overwrite(true);
    let (id, _) = before_expiry(trial, |id, _| {
        Ok(trial
            .store
            .save_batch(vec![(id.into(), vec![2])], options)?)
    })?;
    wait_to_vanish(trial, &id)
}

fn commit_replaces(trial: &Leasing<'_>) -> Outcome {
    let (id, revision) = before_expiry(trial, |id, _| {
        Ok(trial.commit(&trial.lease(id, LONG)?, &[2])?)
    })?;
    same(trial.store.load(&id)?.map(|s| s.revision), Some(revision))
}

fn turn_outlasts(trial: &Leasing<'_>) -> Outcome {
    let (id, lease) = before_expiry(trial, |id, _| trial.lease(id, LONG))?;
    let revision = trial.commit(&lease, &[2])?;
    same(trial.store.load(&id)?.map(|s| s.revision), Some(revision))
}

fn aside_stays(trial: &Leasing<'_>) -> Outcome {
    let (id, _) = before_expiry(trial, |id, _| Ok(trial.store.set_aside(id)?))?;
    same(trial.scan_aside()?.contains(&(id, vec![1])), true)
}

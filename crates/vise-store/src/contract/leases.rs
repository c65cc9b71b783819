use std::thread;
use std::time::Duration;

use super::records::AWKWARD;
use super::trial::{LONG, Leasing, Outcome, Rule, SHORT, eventually, failure, refused, same, wait};
use crate::StoreError::{BadId, Busy, Conflict, Damaged, LeaseLost, RecordTooLarge};
use crate::{Acquired, BatchOptions, BatchOutcome, LeaseStore, MAX_RECORD_BYTES, Stored};

pub(super) const RULES: &[Rule<dyn LeaseStore>] = &[
    ("a turn reads what the last one committed", turns),
    ("a lease is held by one turn, until released", exclusive),
    ("a lease serves one commit", single_use),
    ("an expired lease cannot commit", expired),
    ("a lease that was taken over is powerless", taken_over),
    ("blocking writes wait for a turn to end", blocking_writes),
    ("no id reaches another's lease", awkward_ids),
    ("turns keep the limits", limits),
];

fn turns(trial: &Leasing<'_>) -> Outcome {
    wait(trial.store.ping())?;
    let mut last = None;
    for record in [vec![], vec![0, 255], vec![1]] {
        let Acquired::Granted { lease, stored } = wait(trial.store.acquire(&trial.id, LONG))?
        else {
            return Err(failure("a commit did not release its lease"));
        };
        same(&stored, &last)?;
        last = Some(Stored::new(trial.commit(&lease, &record)?, record));
        same(&trial.store.load(&trial.id)?, &last)?;
    }
    Ok(())
}

fn exclusive(trial: &Leasing<'_>) -> Outcome {
    let lease = trial.lease(&trial.id, LONG)?;
    same(trial.try_lease()?, None)?;
    trial.holds(None)?;
    same(trial.scan()?, vec![])?;
    wait(trial.store.release(&lease))?;
    refused(trial.commit(&lease, b"late"), &LeaseLost)?;
    same(trial.store.set_aside(&trial.id)?, false)?;
    wait(trial.store.release(&trial.lease(&trial.id, LONG)?))?;
    trial.save(None, b"new")?;
    trial.holds(Some(b"new"))
}

fn single_use(trial: &Leasing<'_>) -> Outcome {
    let lease = trial.lease(&trial.id, LONG)?;
    trial.commit(&lease, b"once")?;
    refused(trial.commit(&lease, b"twice"), &LeaseLost)?;
    wait(trial.store.release(&lease))?;
    trial.holds(Some(b"once"))
}

fn expired(trial: &Leasing<'_>) -> Outcome {
    let lease = trial.lease(&trial.id, SHORT)?;
    thread::sleep(SHORT * 5);
    refused(trial.commit(&lease, b"late"), &LeaseLost)?;
    trial.save(None, b"saved").map(drop).map_err(Into::into)
}

fn taken_over(trial: &Leasing<'_>) -> Outcome {
    let old = trial.lease(&trial.id, SHORT)?;
    let new = eventually("a lease to expire", || trial.try_lease())?;
    refused(trial.commit(&old, b"late"), &LeaseLost)?;
    wait(trial.store.release(&old))?;
    same(trial.try_lease()?, None)?;
    trial.commit(&new, b"new")?;
    trial.holds(Some(b"new"))
}

fn blocking_writes(trial: &Leasing<'_>) -> Outcome {
    let mut revision = None;
    // First on a session that has no record yet, then on one that has.
    for _ in 0..2 {
        let lease = trial.lease(&trial.id, LONG)?;
        refused(trial.save(revision, b"operator"), &Busy)?;
        refused(trial.store.delete(&trial.id), &Busy)?;
        refused(trial.store.set_aside(&trial.id), &Busy)?;
        for overwrite in [false, true] {
            let options = BatchOptions::default().overwrite(overwrite);
            let outcomes = trial
                .store
                .save_batch(vec![(trial.id.clone(), vec![1])], options)?;
            same(outcomes, vec![BatchOutcome::Busy])?;
        }
        let committed = trial.commit(&lease, b"turn")?;
        refused(trial.save(revision, b"operator"), &Conflict)?;
        revision = Some(committed);
    }
    trial.holds(Some(b"turn"))
}

fn awkward_ids(trial: &Leasing<'_>) -> Outcome {
    let leases = AWKWARD
        .iter()
        .map(|end| trial.lease(&trial.other(end), LONG));
    for lease in leases.collect::<Outcome<Vec<_>>>()? {
        trial.commit(&lease, lease.id().as_bytes())?;
    }
    let found = trial.scan()?;
    let own = found.iter().filter(|(id, record)| id.as_bytes() == record);
    same(own.count(), AWKWARD.len())
}

fn limits(trial: &Leasing<'_>) -> Outcome {
    refused(wait(trial.store.acquire("", LONG)), &BadId { bytes: 0 })?;
    trial.lease(&trial.other("instant"), Duration::ZERO)?;
    let lease = trial.lease(&trial.id, Duration::MAX)?;
    let bytes = MAX_RECORD_BYTES + 1;
    refused(
        trial.commit(&lease, &vec![0; bytes]),
        &RecordTooLarge { bytes },
    )?;
    wait(trial.store.commit(&lease, vec![1], Some(Duration::MAX)))?;
    trial.holds(Some(&[1]))
}

pub(super) fn damaged_entry(trial: &Leasing<'_>, damage: &dyn Fn(&str)) -> Outcome {
    let revision = trial.save(None, b"record")?;
    let sound = (trial.other("-sound"), b"sound".to_vec());
    trial.store.save(&sound.0, None, sound.1.clone())?;
    damage(&trial.id);

    refused(trial.store.load(&trial.id), &Damaged)?;
    refused(wait(trial.store.acquire(&trial.id, LONG)), &Damaged)?;
    refused(trial.save(None, b"over it"), &Damaged)?;
    refused(trial.save(Some(revision), b"over it"), &Damaged)?;
    let (batch, keep) = (vec![(trial.id.clone(), vec![1])], BatchOptions::default());
    same(
        trial.store.save_batch(batch.clone(), keep)?,
        vec![BatchOutcome::Kept],
    )?;
    same(
        trial.scan()?,
        vec![(trial.id.clone(), vec![]), sound.clone()],
    )?;

    same(trial.store.set_aside(&trial.id)?, true)?;
    same(trial.scan()?, vec![sound])?;
    let kept = trial.scan_aside()?;
    same(kept.iter().filter(|(_, raw)| !raw.is_empty()).count(), 1)?;

    trial.commit(&trial.lease(&trial.id, LONG)?, b"afresh")?;
    damage(&trial.id);
    trial.store.save_batch(batch, keep.overwrite(true))?;
    trial.holds(Some(&[1]))?;
    damage(&trial.id);
    same(trial.store.delete(&trial.id)?, true)
}

use std::thread;
use std::time::Duration;

use super::probe::{LONG, Leasing, Outcome, Rule, SHORT, eventually, failure, refused, same, wait};
use super::records::AWKWARD;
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

fn turns(p: &Leasing<'_>) -> Outcome {
    wait(p.store.ping())?;
    let mut last = None;
    for record in [vec![], vec![0, 255], vec![1]] {
        let Acquired::Granted { lease, stored } = wait(p.store.acquire(&p.id, LONG))? else {
            return Err(failure("a commit did not release its lease"));
        };
        same(&stored, &last)?;
        last = Some(Stored::new(p.commit(&lease, &record)?, record));
        same(&p.store.load(&p.id)?, &last)?;
    }
    Ok(())
}

fn exclusive(p: &Leasing<'_>) -> Outcome {
    let lease = p.lease(&p.id, LONG)?;
    same(p.try_lease()?, None)?;
    p.holds(None)?;
    same(p.scan()?, vec![])?;
    wait(p.store.release(&lease))?;
    refused(p.commit(&lease, b"late"), &LeaseLost)?;
    same(p.store.set_aside(&p.id)?, false)?;
    wait(p.store.release(&p.lease(&p.id, LONG)?))?;
    p.save(None, b"new")?;
    p.holds(Some(b"new"))
}

fn single_use(p: &Leasing<'_>) -> Outcome {
    let lease = p.lease(&p.id, LONG)?;
    p.commit(&lease, b"once")?;
    refused(p.commit(&lease, b"twice"), &LeaseLost)?;
    wait(p.store.release(&lease))?;
    p.holds(Some(b"once"))
}

fn expired(p: &Leasing<'_>) -> Outcome {
    let lease = p.lease(&p.id, SHORT)?;
    thread::sleep(SHORT * 5);
    refused(p.commit(&lease, b"late"), &LeaseLost)?;
    p.save(None, b"saved").map(drop).map_err(Into::into)
}

fn taken_over(p: &Leasing<'_>) -> Outcome {
    let old = p.lease(&p.id, SHORT)?;
    let new = eventually("a lease to expire", || p.try_lease())?;
    refused(p.commit(&old, b"late"), &LeaseLost)?;
    wait(p.store.release(&old))?;
    same(p.try_lease()?, None)?;
    p.commit(&new, b"new")?;
    p.holds(Some(b"new"))
}

fn blocking_writes(p: &Leasing<'_>) -> Outcome {
    let mut revision = None;
    // First on a session that has no record yet, then on one that has.
    for _ in 0..2 {
        let lease = p.lease(&p.id, LONG)?;
        refused(p.save(revision, b"operator"), &Busy)?;
        refused(p.store.delete(&p.id), &Busy)?;
        refused(p.store.set_aside(&p.id), &Busy)?;
        for overwrite in [false, true] {
            let options = BatchOptions::default().overwrite(overwrite);
            let outcomes = p.store.save_batch(vec![(p.id.clone(), vec![1])], options)?;
            same(outcomes, vec![BatchOutcome::Busy])?;
        }
        let committed = p.commit(&lease, b"turn")?;
        refused(p.save(revision, b"operator"), &Conflict)?;
        revision = Some(committed);
    }
    p.holds(Some(b"turn"))
}

fn awkward_ids(p: &Leasing<'_>) -> Outcome {
    let leases = AWKWARD.iter().map(|end| p.lease(&p.other(end), LONG));
    for lease in leases.collect::<Outcome<Vec<_>>>()? {
        p.commit(&lease, lease.id().as_bytes())?;
    }
    let found = p.scan()?;
    let own = found.iter().filter(|(id, record)| id.as_bytes() == record);
    same(own.count(), AWKWARD.len())
}

fn limits(p: &Leasing<'_>) -> Outcome {
    refused(wait(p.store.acquire("", LONG)), &BadId { bytes: 0 })?;
    p.lease(&p.other("instant"), Duration::ZERO)?;
    let lease = p.lease(&p.id, Duration::MAX)?;
    let bytes = MAX_RECORD_BYTES + 1;
    refused(p.commit(&lease, &vec![0; bytes]), &RecordTooLarge { bytes })?;
    wait(p.store.commit(&lease, vec![1], Some(Duration::MAX)))?;
    p.holds(Some(&[1]))
}

pub(super) fn damaged_entry(p: &Leasing<'_>, damage: &dyn Fn(&str)) -> Outcome {
    let revision = p.save(None, b"record")?;
    let sound = (p.other("-sound"), b"sound".to_vec());
    p.store.save(&sound.0, None, sound.1.clone())?;
    damage(&p.id);

    refused(p.store.load(&p.id), &Damaged)?;
    refused(wait(p.store.acquire(&p.id, LONG)), &Damaged)?;
    refused(p.save(None, b"over it"), &Damaged)?;
    refused(p.save(Some(revision), b"over it"), &Damaged)?;
    let (batch, keep) = (vec![(p.id.clone(), vec![1])], BatchOptions::default());
    same(
        p.store.save_batch(batch.clone(), keep)?,
        vec![BatchOutcome::Kept],
    )?;
    same(p.scan()?, vec![(p.id.clone(), vec![]), sound.clone()])?;

    same(p.store.set_aside(&p.id)?, true)?;
    same(p.scan()?, vec![sound])?;
    let kept = p.scan_aside()?;
    same(kept.iter().filter(|(_, raw)| !raw.is_empty()).count(), 1)?;

    p.commit(&p.lease(&p.id, LONG)?, b"afresh")?;
    damage(&p.id);
    p.store.save_batch(batch, keep.overwrite(true))?;
    p.holds(Some(&[1]))?;
    damage(&p.id);
    same(p.store.delete(&p.id)?, true)
}

use std::task::{Context, Poll, Waker};
use std::thread;

use super::trial::{LONG, Leasing, Outcome, Rule, eventually, failure, same, wait};
use crate::{Acquired, LeaseStore, StoreError, StoreFuture};

pub(super) const RULES: &[Rule<dyn LeaseStore>] = &[
    ("racing turns and saves lose no update", no_lost_update),
    ("of many who ask at once, one gets the lease", one_winner),
    ("thousands of leases are held at once", many_leases),
];

const WRITERS: u8 = 4;
const WRITES_EACH: usize = 25;
const LEASES: usize = 2000;
/// How many operations are under way at once: few enough to beat a timeout on a slow machine.
const AT_ONCE: usize = 100;

fn no_lost_update(trial: &Leasing<'_>) -> Outcome {
    let write = |writer: u8| {
        let append = [append_in_turn, append_by_save][usize::from(writer % 2)];
        (0..WRITES_EACH).try_for_each(|_| eventually("a write", || append(trial, writer)))
    };
    thread::scope(|scope| {
        let threads: Vec<_> = (0..WRITERS)
            .map(|n| scope.spawn(move || write(n)))
            .collect();
        let mut results = threads.into_iter().map(|thread| thread.join());
        results.try_for_each(|result| result.unwrap_or_else(|_| Err(failure("it panicked"))))
    })?;
    let mut record = trial
        .store
        .load(&trial.id)?
        .map(|s| s.record)
        .unwrap_or_default();
    record.sort_unstable();
    let expected = (0..WRITERS).flat_map(|writer| [writer; WRITES_EACH]);
    same(record, expected.collect())
}

fn append_in_turn(trial: &Leasing<'_>, byte: u8) -> Outcome<Option<()>> {
    let Acquired::Granted { lease, stored } = wait(trial.store.acquire(&trial.id, LONG))? else {
        return Ok(None);
    };
    let record = stored.map(|stored| stored.record).unwrap_or_default();
    trial.commit(&lease, &[&*record, &[byte]].concat())?;
    Ok(Some(()))
}

fn append_by_save(trial: &Leasing<'_>, byte: u8) -> Outcome<Option<()>> {
    let (revision, record) = trial
        .store
        .load(&trial.id)?
        .map(|s| (s.revision, s.record))
        .unzip();
    match trial.save(revision, &[record.unwrap_or_default(), vec![byte]].concat()) {
        Err(StoreError::Busy | StoreError::Conflict) => Ok(None),
        saved => Ok(Some(saved.map(drop)?)),
    }
}

fn one_winner(trial: &Leasing<'_>) -> Outcome {
    let answers = together((0..AT_ONCE).map(|_| trial.store.acquire(&trial.id, LONG)))?;
    let busy = answers.iter().filter(|a| matches!(a, Acquired::Busy));
    same(busy.count(), AT_ONCE - 1)
}

fn many_leases(trial: &Leasing<'_>) -> Outcome {
    let ids: Vec<_> = (0..LEASES).map(|number| trial.other(number)).collect();
    let mut leases = Vec::new();
    for ids in ids.chunks(AT_ONCE) {
        for answer in together(ids.iter().map(|id| trial.store.acquire(id, LONG)))? {
            if let Acquired::Granted { lease, .. } = answer {
                leases.push(lease);
            }
        }
    }
    for leases in leases.chunks(AT_ONCE) {
        together(leases.iter().map(|l| trial.store.commit(l, vec![1], None)))?;
    }
    same(trial.scan()?.len(), LEASES)
}

/// Starts every operation before it waits for any.
fn together<'a, T>(
    futures: impl Iterator<Item = StoreFuture<'a, T>>,
) -> Result<Vec<T>, StoreError> {
    let mut context = Context::from_waker(Waker::noop());
    let started: Vec<_> = futures
        .map(|mut future| (future.as_mut().poll(&mut context), future))
        .collect();
    let finish = |(first_poll, future)| match first_poll {
        Poll::Ready(result) => result,
        Poll::Pending => wait(future),
    };
    started.into_iter().map(finish).collect()
}

use std::ops::RangeInclusive;
use std::thread;

use super::trial::{Blocking, Outcome, Rule, failure, same};
use crate::{CountBatch, MAX_COUNT_CHANGE, ScreenCounts, Store};

pub(super) const RULES: &[Rule<dyn Store>] = &[
    ("counts add up, and can go down", add_up),
    ("a batch that is sent again counts once", counted_once),
    ("counts are read by range of days, in order", by_day),
    ("racing batches lose no count", none_lost),
];

fn add(trial: &Blocking<'_>, changes: &[ScreenCounts]) -> Outcome {
    Ok(trial
        .store
        .add_counts(&CountBatch::new(changes.to_vec())?)?)
}

fn own(trial: &Blocking<'_>, days: RangeInclusive<u32>) -> Outcome<Vec<ScreenCounts>> {
    let mut counts = trial.store.counts(days)?;
    counts.retain(|count| count.screen.starts_with(&trial.id));
    Ok(counts)
}

fn add_up(trial: &Blocking<'_>) -> Outcome {
    let counts = |counts| ScreenCounts::new(7, &trial.id, counts);
    let large = MAX_COUNT_CHANGE.cast_signed();
    add(trial, &[])?;
    add(trial, &[counts([1, 2, 3, -4]), counts([10, 0, 0, 0])])?;
    same(own(trial, 7..=7)?, vec![counts([11, 2, 3, -4])])?;
    add(trial, &[counts([large, -2, 0, 5])])?;
    same(own(trial, 7..=7)?, vec![counts([large + 11, 0, 3, 1])])
}

fn counted_once(trial: &Blocking<'_>) -> Outcome {
    let change = [ScreenCounts::new(7, &trial.id, [1, 0, 0, 0])];
    let batch = CountBatch::new(change.clone())?;
    trial.store.add_counts(&batch)?;
    add(trial, &change)?;
    trial.store.add_counts(&batch)?;
    same(
        own(trial, 7..=7)?,
        vec![ScreenCounts::new(7, &trial.id, [2, 0, 0, 0])],
    )
}

fn by_day(trial: &Blocking<'_>) -> Outcome {
    let places = [
        (0, "b"),
        (9, ""),
        (9, ":1"),
        (9, "Z"),
        (9, "a"),
        (9, "ገጽ"),
        (10, "a"),
        (256, "a"),
        (u32::MAX, "a"),
    ];
    let mut sorted = places.map(|(day, end)| ScreenCounts::new(day, trial.other(end), [0; 4]));
    sorted[1].shown = 1;
    for change in sorted.iter().rev() {
        add(trial, std::slice::from_ref(change))?;
    }
    same(&*own(trial, 0..=u32::MAX)?, &sorted)?;
    same(&*own(trial, 9..=10)?, &sorted[1..7])?;
    same(own(trial, 11..=255)?, vec![])?;
    same(own(trial, RangeInclusive::new(10, 9))?, vec![])
}

fn none_lost(trial: &Blocking<'_>) -> Outcome {
    let screens = |count| ["a", "b"].map(|end| ScreenCounts::new(7, trial.other(end), [count; 4]));
    let write = || (0..10).try_for_each(|_| add(trial, &screens(1)));
    thread::scope(|scope| {
        let threads = [(); 4].map(|()| scope.spawn(write));
        let mut results = threads.into_iter().map(|thread| thread.join());
        results.try_for_each(|result| result.unwrap_or_else(|_| Err(failure("it panicked"))))
    })?;
    same(own(trial, 7..=7)?, screens(40).into())
}

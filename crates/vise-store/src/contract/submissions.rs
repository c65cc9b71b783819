use std::ops::ControlFlow;
use std::thread;

use super::trial::{Blocking, Leasing, Outcome, Rule, failure, refused, same, wait};
use crate::{
    LeaseStore, MAX_BATCH_PART, MAX_NAME_BYTES, MAX_SUBMISSION_BYTES, MAX_TIME_MS, Store,
    StoreError, Submission, SubmissionId,
};

pub(super) const RULES: &[Rule<dyn Store>] = &[
    ("a submission is stored once", stored_once),
    ("submissions come in order of time and id", in_order),
    (
        "a long form is read whole, and its visitor can stop",
        long_form,
    ),
    ("forms with similar names stay apart", forms_stay_apart),
    (
        "a submission at the limits is kept, and one past them is not",
        limits,
    ),
    (
        "erasing takes one subscriber's submissions from every form",
        erases,
    ),
    ("expiring takes the old submissions of every form", expires),
];

pub(super) const ASYNC_RULES: &[Rule<dyn LeaseStore>] =
    &[("of many who submit one id at once, one adds it", one_adds)];

/// A time that is later than any that `expires` removes.
const NOW: u64 = 1_800_000_000_000;

fn submission(form: &str, id: u128, time_ms: u64, subscriber: &str) -> Submission {
    Submission::new(
        form,
        SubmissionId(id),
        time_ms,
        subscriber,
        id.to_be_bytes().into(),
    )
}

fn since(trial: &Blocking<'_>, form: &str, since_ms: u64) -> Outcome<Vec<Submission>> {
    let mut found = Vec::new();
    trial.store.scan_submissions(form, since_ms, &mut |one| {
        found.push(one.clone());
        ControlFlow::Continue(())
    })?;
    Ok(found)
}

/// The ends of the names of this rule's forms, each with its count.
fn forms(trial: &Blocking<'_>) -> Outcome<Vec<(String, u64)>> {
    let own = |form: crate::Form| {
        Some((
            form.name.strip_prefix(&trial.id)?.to_owned(),
            form.submissions,
        ))
    };
    Ok(trial.store.forms()?.into_iter().filter_map(own).collect())
}

fn stored_once(trial: &Blocking<'_>) -> Outcome {
    let first = submission(&trial.id, 1, NOW, "a");
    let mut retried = submission(&trial.id, 1, NOW - 5, "a");
    retried.body.push(0);
    same(trial.store.add_submission(&first)?, true)?;
    same(trial.store.add_submission(&retried)?, false)?;
    let second = submission(&trial.id, 2, NOW + 2, "a");
    let batch = [
        retried,
        second.clone(),
        submission(&trial.id, 2, NOW + 1, "a"),
    ];
    same(trial.store.add_submissions(&batch)?, 1)?;
    same(trial.store.add_submissions(&[])?, 0)?;
    same(since(trial, &trial.id, 0)?, vec![first, second])?;
    same(forms(trial)?, vec![(String::new(), 2)])
}

fn in_order(trial: &Blocking<'_>) -> Outcome {
    let places = [
        (9, NOW),
        (0, NOW + 1),
        (10, NOW + 1),
        (u128::MAX, NOW + 1),
        (1, NOW + 256),
    ];
    let mut sorted = places
        .map(|(id, time)| submission(&trial.id, id, time, "a"))
        .to_vec();
    for index in [3, 0, 4, 2, 1] {
        trial.store.add_submission(&sorted[index])?;
    }
    same(&since(trial, &trial.id, 0)?, &sorted)?;
    same(&*since(trial, &trial.id, NOW + 1)?, &sorted[1..])?;
    same(since(trial, &trial.id, u64::MAX)?, vec![])?;
    sorted.reverse();
    for limit in [0, 2, usize::MAX] {
        let expected = &sorted[..limit.min(sorted.len())];
        same(
            &*trial.store.latest_submissions(&trial.id, limit)?,
            expected,
        )?;
    }
    same(since(trial, &trial.other("-unknown"), 0)?, vec![])?;
    same(
        trial
            .store
            .latest_submissions(&trial.other("-unknown"), 5)?,
        vec![],
    )
}

fn long_form(trial: &Blocking<'_>) -> Outcome {
    // Many share a time, so that a page can end among them.
    let one = |n: u64| submission(&trial.id, n.into(), NOW + n / 300, &trial.id);
    let mut all: Vec<_> = (0..MAX_BATCH_PART as u64 + 100).map(one).collect();
    same(trial.store.add_submissions(&all)?, all.len() as u64)?;
    same(&since(trial, &trial.id, 0)?, &all)?;
    let mut seen = Vec::new();
    trial.store.scan_submissions(&trial.id, 0, &mut |one| {
        seen.push(trial.store.add_submission(one).ok());
        ControlFlow::Break(())
    })?;
    same(seen, vec![Some(false)])?;
    all.reverse();
    same(
        &*trial.store.latest_submissions(&trial.id, 700)?,
        &all[..700],
    )?;
    same(trial.store.erase_submissions(&trial.id)?, all.len() as u64)
}

fn forms_stay_apart(trial: &Blocking<'_>) -> Outcome {
    let ends = ["", "\u{1}", " '\\\"", "*", "a", "a:b", "}{", "ቅጽ"];
    for end in ends.iter().rev() {
        same(
            trial
                .store
                .add_submission(&submission(&trial.other(end), 1, NOW, "a"))?,
            true,
        )?;
    }
    for form in ends.map(|end| trial.other(end)) {
        let expected = vec![submission(&form, 1, NOW, "a")];
        same(&since(trial, &form, 0)?, &expected)?;
        same(trial.store.latest_submissions(&form, 9)?, expected)?;
    }
    same(forms(trial)?, ends.map(|end| (end.to_owned(), 1)).into())
}

fn limits(trial: &Blocking<'_>) -> Outcome {
    let form = format!("{:x<MAX_NAME_BYTES$}", trial.id);
    let mut largest = submission(&form, 1, MAX_TIME_MS, &format!("{:\0<255}", trial.id));
    largest.body = (0..MAX_SUBMISSION_BYTES).map(|n| (n % 251) as u8).collect();
    let mut empty = submission(&form, 2, NOW, "a");
    empty.body.clear();
    let mut too_large = largest.clone();
    too_large.body.push(0);
    for (bad, error) in [
        (too_large, StoreError::SubmissionTooLarge { bytes: 0 }),
        (
            submission(&format!("{form}x"), 1, NOW, "a"),
            StoreError::BadName,
        ),
        (submission("a\0b", 1, NOW, "a"), StoreError::BadName),
        (
            submission(&form, 1, NOW, ""),
            StoreError::BadId { bytes: 0 },
        ),
        (
            submission(&form, 1, MAX_TIME_MS + 1, "a"),
            StoreError::BadSubmissionTime,
        ),
    ] {
        refused(trial.store.add_submissions(&[empty.clone(), bad]), &error)?;
    }
    refused(trial.store.latest_submissions("", 1), &StoreError::BadName)?;
    same(forms(trial)?, vec![])?;
    let both = vec![empty, largest];
    trial.store.add_submissions(&both)?;
    same(&since(trial, &form, 0)?, &both)?;
    same(&*trial.store.latest_submissions(&form, 1)?, &both[1..])?;
    same(trial.store.erase_submissions(&both[1].subscriber)?, 1)
}

fn erases(trial: &Blocking<'_>) -> Outcome {
    let (first, second, similar) = (trial.other("-1"), trial.other("-2"), trial.other("0"));
    let erased = submission(&first, 1, NOW, &trial.id);
    let kept = submission(&first, 2, NOW, &similar);
    trial.store.add_submissions(&[
        erased.clone(),
        kept.clone(),
        submission(&second, 1, NOW, &trial.id),
    ])?;
    trial.save(None, b"session")?;
    same(trial.store.erase_submissions(&trial.id)?, 2)?;
    same(trial.store.erase_submissions(&trial.id)?, 0)?;
    same(since(trial, &first, 0)?, vec![kept])?;
    same(forms(trial)?, vec![("-1".into(), 1)])?;
    trial.holds(Some(b"session"))?;
    // A backup can bring it back.
    same(trial.store.add_submission(&erased)?, true)
}

fn expires(trial: &Blocking<'_>) -> Outcome {
    let (first, second) = (trial.other("-1"), trial.other("-2"));
    let mut old: Vec<_> = (0..1200)
        .map(|n| submission(&first, n.into(), n, &trial.id))
        .collect();
    old.push(submission(&second, 0, 1199, &trial.id));
    let kept = submission(&first, 1200, 1200, &trial.id);
    trial.store.add_submissions(&old)?;
    trial.store.add_submission(&kept)?;
    same(trial.store.expire_submissions(0)?, 0)?;
    same(trial.store.expire_submissions(1200)?, 1201)?;
    same(since(trial, &first, 0)?, vec![kept])?;
    same(forms(trial)?, vec![("-1".into(), 1)])?;
    same(trial.store.erase_submissions(&trial.id)?, 1)
}

fn one_adds(trial: &Leasing<'_>) -> Outcome {
    const IDS: u128 = 20;
    let submit_all = |writer: u64| {
        let submit = |id| {
            wait(
                trial
                    .store
                    .submit(&submission(&trial.id, id, NOW + writer, "a")),
            )
        };
        (0..IDS)
            .map(|id| Ok(u128::from(submit(id)?)))
            .sum::<Outcome<u128>>()
    };
    let added = thread::scope(|scope| {
        let threads = [0, 1, 2, 3].map(|writer| scope.spawn(move || submit_all(writer)));
        let results = threads.into_iter().map(|thread| thread.join());
        results
            .map(|result| result.unwrap_or_else(|_| Err(failure("it panicked"))))
            .sum::<Outcome<u128>>()
    })?;
    same(added, IDS)?;
    same(
        trial.store.latest_submissions(&trial.id, usize::MAX)?.len() as u128,
        IDS,
    )
}

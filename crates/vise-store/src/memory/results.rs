use std::collections::{BTreeMap, HashSet, VecDeque};
use std::ops::{Bound, RangeInclusive};

use crate::counts::{CountBatch, ScreenCounts};
use crate::limits::REMEMBERED_BATCHES;
use crate::submission::{Form, Submission, SubmissionId};

/// A submission's place in its form: its time, then its id.
pub(super) type Position = (u64, SubmissionId);

/// The memory store's submissions and screen counts.
#[derive(Default)]
pub(super) struct Results {
    /// A form with no submissions has no entry.
    forms: BTreeMap<String, Submissions>,
    counts: BTreeMap<(u32, String), ScreenCounts>,
    latest_batches: VecDeque<u64>,
}

#[derive(Default)]
struct Submissions {
    in_order: BTreeMap<Position, Submission>,
    ids: HashSet<SubmissionId>,
}

impl Results {
    /// Adds a submission, and says whether it is new.
    pub(super) fn add(&mut self, submission: &Submission) -> bool {
        let form = self.forms.entry(submission.form.clone()).or_default();
        let is_new = form.ids.insert(submission.id);
        if is_new {
            let position = (submission.time_ms, submission.id);
            form.in_order.insert(position, submission.clone());
        }
        is_new
    }

    pub(super) fn forms(&self) -> Vec<Form> {
        let count = |(name, form): (&String, &Submissions)| Form::new(name, form.ids.len() as u64);
        self.forms.iter().map(count).collect()
    }

    pub(super) fn first_from(&self, form: &str, start: Bound<Position>) -> Option<Submission> {
        let in_order = &self.forms.get(form)?.in_order;
        let (_, first) = in_order.range((start, Bound::Unbounded)).next()?;
        Some(first.clone())
    }

    pub(super) fn latest(&self, form: &str, limit: usize) -> Vec<Submission> {
        let form = self.forms.get(form).into_iter();
        let newest_first = form.flat_map(|form| form.in_order.values().rev());
        newest_first.take(limit).cloned().collect()
    }

    /// Removes the submissions that `is_unwanted` picks, and says how many there were.
    pub(super) fn remove(&mut self, is_unwanted: impl Fn(&Submission) -> bool) -> u64 {
        let mut removed = 0;
        self.forms.retain(|_, form| {
            for ((_, id), _) in form.in_order.extract_if(.., |_, one| is_unwanted(one)) {
                form.ids.remove(&id);
                removed += 1;
            }
            !form.ids.is_empty()
        });
        removed
    }

    pub(super) fn add_counts(&mut self, batch: &CountBatch) {
        if self.latest_batches.contains(&batch.id()) {
            return;
        }
        self.latest_batches.push_front(batch.id());
        self.latest_batches.truncate(REMEMBERED_BATCHES);
        for change in batch.changes() {
            self.counts
                .entry((change.day, change.screen.clone()))
                .and_modify(|total| total.add(change.counts()))
                .or_insert_with(|| change.clone());
        }
    }

    pub(super) fn counts(&self, days: &RangeInclusive<u32>) -> Vec<ScreenCounts> {
        let from_first_day = self.counts.range((*days.start(), String::new())..);
        let totals = from_first_day.map(|(_, total)| total);
        let wanted = totals.take_while(|total| total.day <= *days.end());
        wanted.cloned().collect()
    }
}

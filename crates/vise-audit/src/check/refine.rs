//! Joining paths can make up a suspect. Where its path does not replay, the application is walked
//! again with the variables at fault kept apart. Every such walk still covers all real dialogs, so a
//! suspect that one of them lacks is unreal.

use std::collections::{BTreeSet, VecDeque};

use super::ScreenSize;
use super::model::Model;
use super::rules::{self, Suspect};
use super::walk::{Variable, Walk};

/// The most variables that one walk keeps apart.
const MAX_FOCUS: usize = 16;

/// The work that the first walk may do, and all further walks together, in updates for each state of the budget.
const UPDATES_PER_STATE: usize = 50;

/// The suspects that stand, and the worst case of each screen.
pub(super) fn investigate(model: &Model<'_>, budget: usize) -> (Vec<Suspect>, Vec<ScreenSize>) {
    let most_updates = budget.saturating_mul(UPDATES_PER_STATE);
    let walk = Walk::new(model, &[], budget, most_updates);
    let mut effort = if walk.queue.is_empty() {
        most_updates
    } else {
        0
    };
    let (suspects, mut screens) = rules::apply(&walk);
    drop(walk);
    let (mut settled, open): (Vec<_>, Vec<_>) = suspects
        .into_iter()
        .partition(|suspect| suspect.doubts.is_empty());
    let mut open = VecDeque::from(open);
    // Errors get the effort first.
    open.make_contiguous()
        .sort_by_key(|suspect| std::cmp::Reverse(suspect.finding.severity));

    let mut focus = BTreeSet::<Variable>::new();
    while let Some(mut suspect) = open.pop_front() {
        let known = focus.len();
        focus.extend(&suspect.doubts);
        let is_worthwhile = effort > 0 && (known + 1..=MAX_FOCUS).contains(&focus.len());
        let walk = is_worthwhile.then(|| {
            Walk::new(
                model,
                &Vec::from_iter(focus.iter().copied()),
                budget,
                effort,
            )
        });
        effort = effort.saturating_sub(walk.as_ref().map_or(0, |walk| walk.updates));
        let Some(walk) = walk.filter(|walk| walk.queue.is_empty()) else {
            suspect.finding.message +=
                " (this could not be ruled out, but the inputs given may not reach it)";
            settled.push(suspect);
            focus.clear();
            continue;
        };
        let (finer, finer_screens) = rules::apply(&walk);
        screens.narrow(finer_screens);
        let again = |suspect: &Suspect| {
            finer
                .iter()
                .filter(|other| other.is_like(suspect))
                .cloned()
                .collect::<Vec<_>>()
        };
        open.retain(|other| match again(other) {
            found if found.iter().all(|found| found.doubts.is_empty()) => {
                settled.extend(found);
                false
            }
            _ => true,
        });
        let (sure, unsure): (Vec<_>, Vec<_>) = again(&suspect)
            .into_iter()
            .partition(|found| found.doubts.is_empty());
        settled.extend(sure);
        if unsure.is_empty() {
            focus.clear();
        }
        unsure.into_iter().for_each(|found| open.push_front(found));
    }
    let rank = |suspect: &Suspect| {
        model
            .languages
            .iter()
            .position(|language| *language == suspect.finding.language)
    };
    // A finding for the plain texts must not displace the same one for the default language.
    settled.sort_by_key(|suspect| (suspect.finding.code, rank(suspect)));
    (settled, screens.into_sizes(model))
}

//! Joining paths can make up a candidate. Where its path does not replay, the application is walked
//! again with the variables at fault kept apart. Every such walk still covers all real dialogs, so a
//! candidate that one of them lacks is unreal.

use std::collections::{BTreeSet, VecDeque};

use super::code::Level;
use super::levels::Levels;
use super::model::Model;
use super::report::ScreenSize;
use super::rules::{self, Candidate};
use super::walk::{Variable, Walk};

/// The most variables that one walk keeps apart.
const MAX_FOCUS: usize = 16;

/// The work that the first walk may do, and all further walks together, in updates for each state of the budget.
const UPDATES_PER_STATE: usize = 50;

/// The candidates that stand, and the worst case of each screen.
pub(super) fn confirm(
    model: &Model<'_>,
    levels: &Levels<'_>,
    budget: usize,
) -> (Vec<Candidate>, Vec<ScreenSize>) {
    let apply_rules = |walk: &Walk<'_>| {
        let (mut candidates, screens) = rules::apply(walk);
        for candidate in &mut candidates {
            candidate.finding.severity = levels.of(candidate);
        }
        candidates.retain(|candidate| candidate.finding.severity != Level::Allow);
        (candidates, screens)
    };
    let most_updates = budget.saturating_mul(UPDATES_PER_STATE);
    let walk = Walk::new(model, &[], budget, most_updates);
    let mut effort = if walk.queue.is_empty() {
        most_updates
    } else {
        0
    };
    let (candidates, mut screens) = apply_rules(&walk);
    drop(walk);
    let (mut settled, open): (Vec<_>, Vec<_>) = candidates
        .into_iter()
        .partition(|candidate| candidate.uncertain.is_empty());
    let mut open = VecDeque::from(open);
    // Errors get the effort first.
    open.make_contiguous()
        .sort_by_key(|candidate| std::cmp::Reverse(candidate.finding.severity));

    let mut focus = BTreeSet::<Variable>::new();
    while let Some(mut candidate) = open.pop_front() {
        let known = focus.len();
        focus.extend(&candidate.uncertain);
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
            candidate.finding.message +=
                " (this could not be ruled out, but the inputs given may not reach it)";
            settled.push(candidate);
            focus.clear();
            continue;
        };
        let (finer, finer_screens) = apply_rules(&walk);
        screens.narrow(finer_screens);
        let again = |candidate: &Candidate| {
            finer
                .iter()
                .filter(|other| other.is_like(candidate))
                .cloned()
                .collect::<Vec<_>>()
        };
        open.retain(|other| match again(other) {
            found if found.iter().all(|found| found.uncertain.is_empty()) => {
                settled.extend(found);
                false
            }
            _ => true,
        });
        let (sure, unsure): (Vec<_>, Vec<_>) = again(&candidate)
            .into_iter()
            .partition(|found| found.uncertain.is_empty());
        settled.extend(sure);
        if unsure.is_empty() {
            focus.clear();
        }
        unsure.into_iter().for_each(|found| open.push_front(found));
    }
    let rank = |candidate: &Candidate| {
        model
            .languages
            .iter()
            .position(|language| *language == candidate.finding.language)
    };
    // A finding for the plain texts must not displace the same one for the default language.
    // Of two that read the same, the one with the shorter way is kept.
    settled.sort_by_key(|candidate| {
        let finding = &candidate.finding;
        (
            finding.code,
            rank(candidate),
            finding.failing.len(),
            finding.inputs.len(),
        )
    });
    (settled, screens.into_sizes(model))
}

//! Where callers give up: the screens' counts, added up and put in the order of the dialog.

mod order;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use vise_engine::Application;
use vise_store::ScreenCounts;
use vise_transfer::Time;

use order::Place;

/// How callers fared over some days.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Funnel {
    /// How many calls were opened.
    pub calls: u64,
    /// The totals, in the order in which a caller meets the screens. Those that the application
    /// does not have come last, by name.
    pub screens: Vec<Step>,
    /// The days that have counts, the oldest first.
    pub days: Vec<Day>,
}

/// How callers fared at one screen.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// The name of a flow's screen, or of an assembly node.
    pub screen: String,
    /// The flow that has the screen, if one does.
    pub flow: Option<String>,
    /// The first line of the screen's template, if the application has one.
    pub text: Option<String>,
    /// How often it was shown, after a refusal too.
    pub shown: u64,
    /// How often an answer was accepted.
    pub answered: u64,
    /// How often an answer was refused.
    pub refused: u64,
    /// How often a caller left at it, or is at it now.
    pub left: u64,
}

/// One day, in UTC.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Day {
    /// The date, such as `2027-01-15`.
    pub day: String,
    /// How many calls were opened.
    pub calls: u64,
    /// How often a caller left, at any screen.
    pub left: u64,
    /// The screens that were counted on this day. It is empty without [`Detail::ByDay`].
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub screens: Vec<Step>,
}

/// How much a funnel says of each day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detail {
    /// It gives only the day's totals.
    Totals,
    /// It gives each screen's counts too.
    ByDay,
}

impl Funnel {
    /// `counts` are sorted by day.
    pub(crate) fn new(
        counts: &[ScreenCounts],
        application: Option<&Application>,
        detail: Detail,
    ) -> Self {
        let places = application.map(order::places).unwrap_or_default();
        let day = |counts: &[ScreenCounts]| {
            let (calls, mut screens) = add_up(counts, &places);
            screens.retain(|step| step.shown + step.answered + step.refused > 0);
            Day {
                day: Time::from_day(counts[0].day).date(),
                calls,
                left: screens.iter().map(|step| step.left).sum(),
                screens: if detail == Detail::ByDay {
                    screens
                } else {
                    Vec::new()
                },
            }
        };
        let days = counts
            .chunk_by(|one, next| one.day == next.day)
            .map(day)
            .collect();
        let (calls, screens) = add_up(counts, &places);
        Self {
            calls,
            screens,
            days,
        }
    }
}

/// The number of calls, and the screens in order.
fn add_up(counts: &[ScreenCounts], places: &[Place]) -> (u64, Vec<Step>) {
    let mut sums = BTreeMap::<&str, [u64; 4]>::new();
    for day in counts {
        // A killed server loses its last counts, which can leave `left` below zero or above `shown`.
        let [shown, answered, refused, left] =
            day.counts().map(|count| count.try_into().unwrap_or(0u64));
        let sum = sums.entry(&day.screen).or_default();
        for (sum, more) in sum
            .iter_mut()
            .zip([shown, answered, refused, left.min(shown)])
        {
            *sum = sum.saturating_add(more);
        }
    }
    let calls = sums
        .remove(ScreenCounts::CALLS)
        .map_or(0, |[shown, ..]| shown);
    let mut steps = Vec::new();
    for place in places {
        let sum = sums.remove(place.screen.as_str());
        if sum.is_some() || place.is_usual {
            steps.push(Step::new(
                &place.screen,
                Some(place),
                sum.unwrap_or_default(),
            ));
        }
    }
    steps.extend(
        sums.into_iter()
            .map(|(screen, sum)| Step::new(screen, None, sum)),
    );
    (calls, steps)
}

impl Step {
    fn new(
        screen: &str,
        place: Option<&Place>,
        [shown, answered, refused, left]: [u64; 4],
    ) -> Self {
        Self {
            screen: screen.to_owned(),
            flow: place.and_then(|place| place.flow.clone()),
            text: place.and_then(|place| place.text.clone()),
            shown,
            answered,
            refused,
            left,
        }
    }

    /// The share of those who reached the screen that left at it, from 0 to 1. A last screen has none.
    pub fn share_left(&self) -> Option<f64> {
        let reached = self.answered.saturating_add(self.left);
        (reached > 0).then(|| self.left as f64 / reached as f64)
    }
}

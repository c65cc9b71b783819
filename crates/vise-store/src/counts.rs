use std::collections::BTreeMap;

use crate::checks::check_name;
use crate::error::StoreError;
use crate::limits::MAX_COUNT_CHANGE;
use crate::record::random_u64;

/// How callers fared at one screen on one day: either the totals, or a change to them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScreenCounts {
    /// The day, counted from 1970-01-01.
    pub day: u32,
    /// The screen's name.
    pub screen: String,
    /// How often it was shown.
    pub shown: i64,
    /// How often an answer to it was accepted.
    pub answered: i64,
    /// How often an answer to it was refused.
    pub refused: i64,
    /// How often a caller left at it. A caller who resumes is taken off again.
    pub left: i64,
}

impl ScreenCounts {
    /// Calls that open are counted as showings of this name, which no node or flow in a file can have.
    pub const CALLS: &str = "(calls)";

    /// The counts `[shown, answered, refused, left]` of a screen on a day.
    pub fn new(day: u32, screen: impl Into<String>, counts: [i64; 4]) -> Self {
        let [shown, answered, refused, left] = counts;
        Self {
            day,
            screen: screen.into(),
            shown,
            answered,
            refused,
            left,
        }
    }

    /// The four counts, in the order that [`new`](Self::new) takes them.
    pub fn counts(&self) -> [i64; 4] {
        [self.shown, self.answered, self.refused, self.left]
    }

    /// Adds `[shown, answered, refused, left]` to the counts.
    pub fn add(&mut self, change: [i64; 4]) {
        let [shown, answered, refused, left] = change;
        self.shown = self.shown.saturating_add(shown);
        self.answered = self.answered.saturating_add(answered);
        self.refused = self.refused.saturating_add(refused);
        self.left = self.left.saturating_add(left);
    }
}

/// Changes to the screens' counts, which a store adds all together or not at all.
///
/// A write that fails may still have happened. Send the same batch again before any other: the
/// store knows it by its id, and counts it once.
///
/// ```
/// use vise_store::{CountBatch, MemoryStore, ScreenCounts, Store};
///
/// let store = MemoryStore::new();
/// let left = CountBatch::new([ScreenCounts::new(20_800, "amount", [1, 0, 0, 1])])?;
/// let resumed = CountBatch::new([ScreenCounts::new(20_800, "amount", [0, 1, 0, -1])])?;
/// for batch in [&left, &left, &resumed] {
///     store.add_counts(batch)?;
/// }
/// assert_eq!(store.counts(20_800..=20_806)?[0].counts(), [1, 1, 0, 0]);
/// # Ok::<(), vise_store::StoreError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CountBatch {
    id: u64,
    changes: Vec<ScreenCounts>,
}

impl CountBatch {
    /// Checks the changes, adds up those for the same day and screen, and takes a random id.
    pub fn new(changes: impl IntoIterator<Item = ScreenCounts>) -> Result<Self, StoreError> {
        let mut sums = BTreeMap::<_, ScreenCounts>::new();
        for change in changes {
            check_name(&change.screen)?;
            sums.entry((change.day, change.screen.clone()))
                .and_modify(|sum| sum.add(change.counts()))
                .or_insert(change);
        }
        let mut counts = sums.values().flat_map(ScreenCounts::counts);
        if counts.any(|count| count.unsigned_abs() > MAX_COUNT_CHANGE) {
            return Err(StoreError::CountTooLarge);
        }
        Ok(Self {
            id: random_u64(),
            changes: sums.into_values().collect(),
        })
    }

    /// Tells this batch from every other.
    pub fn id(&self) -> u64 {
        self.id
    }

    /// One change for each day and screen, sorted by day and then by screen.
    pub fn changes(&self) -> &[ScreenCounts] {
        &self.changes
    }
}

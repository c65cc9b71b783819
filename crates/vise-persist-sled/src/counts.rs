//! Screen counts, in the tree `counts`. A key's first byte says what it holds.

use std::ops::{Bound, ControlFlow, RangeInclusive};

use sled::{Batch, Tree};
use vise_store::{CountBatch, REMEMBERED_BATCHES, ScreenCounts, StoreError};

use crate::database::{Database, Order};

/// The day (4 bytes) and the screen follow. The value is the four counts.
const COUNTS: u8 = b'c';
/// Nothing follows. The value is the ids of the latest batches, the newest first.
const BATCHES: u8 = b'b';

pub(crate) fn add(tree: &Tree, batch: &CountBatch) -> sled::Result<()> {
    let (id, latest) = (
        batch.id().to_be_bytes(),
        tree.get([BATCHES])?.unwrap_or_default(),
    );
    if latest.as_chunks().0.contains(&id) {
        return Ok(());
    }
    let mut latest = [&id, &*latest].concat();
    latest.truncate(REMEMBERED_BATCHES * id.len());
    let mut writes = Batch::default();
    writes.insert(&[BATCHES], latest);
    for change in batch.changes() {
        let (key, mut total) = (key(change.day, change.screen.as_bytes()), change.clone());
        total.add(decode(&tree.get(&key)?.unwrap_or_default()));
        writes.insert(key, total.counts().map(i64::to_be_bytes).as_flattened());
    }
    tree.apply_batch(writes)
}

pub(crate) fn read(
    database: &Database,
    days: &RangeInclusive<u32>,
) -> Result<Vec<ScreenCounts>, StoreError> {
    // UTF-8 has no byte 255, so that comes after every screen of the last day.
    let (start, end) = (key(*days.start(), &[]), key(*days.end(), &[0xff]));
    let range = (Bound::Included(start.into()), Bound::Excluded(end.into()));
    let mut totals = Vec::new();
    database.walk(
        |trees| &trees.counts,
        range,
        Order::Ascending,
        |key, value| {
            if let Some((day, screen)) = key[1..].split_first_chunk() {
                let (day, screen) = (u32::from_be_bytes(*day), String::from_utf8_lossy(screen));
                totals.push(ScreenCounts::new(day, screen, decode(value)));
            }
            ControlFlow::Continue(())
        },
    )?;
    Ok(totals)
}

fn key(day: u32, screen: &[u8]) -> Vec<u8> {
    [&[COUNTS][..], &day.to_be_bytes(), screen].concat()
}

fn decode(value: &[u8]) -> [i64; 4] {
    let (counts, _) = value.as_chunks();
    std::array::from_fn(|index| counts.get(index).copied().map_or(0, i64::from_be_bytes))
}

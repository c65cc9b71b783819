//! A sorted map in the tree `submissions`, with many neighbouring entries packed into each value.
//!
//! sled keeps about 500 bytes in memory for every eight keys, whether or not they are in use. With
//! a key for each, a million submissions would cost 100 MiB before the first was read.
//!
//! An entry is in the pack with the greatest key that is not above its own. A pack is a list of
//! entries, each the lengths of its key and value (2 bytes each), the key, and the value.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::{Bound, ControlFlow, Range};

use sled::{Batch, IVec, Tree};
use vise_store::StoreError;

use crate::database::{Database, Order};

/// A pack that grows past this is split. Packs must stay small: sled writes a page of over 128 KiB
/// to a file of its own, and hangs if the disk has no room for that.
const PACK_BYTES: usize = 2048;

type Pack = BTreeMap<Vec<u8>, Vec<u8>>;

/// Changes that reach the disk all together or not at all.
pub(crate) struct Edit<'a> {
    tree: &'a Tree,
    /// Each pack that was looked at, as it was and as it is now.
    packs: BTreeMap<IVec, (IVec, Pack)>,
}

impl<'a> Edit<'a> {
    pub(crate) fn new(tree: &'a Tree) -> Self {
        let packs = BTreeMap::new();
        Self { tree, packs }
    }

    /// The place of a key, to read or to change. A key and its value must be about a pack's size at most.
    pub(crate) fn entry(&mut self, key: Vec<u8>) -> sled::Result<Entry<'_, Vec<u8>, Vec<u8>>> {
        let (pack_key, bytes) = pack_for(self.tree, &key)?;
        let (_, pack) = self.packs.entry(pack_key).or_insert_with(|| {
            let pack = entries(&bytes)
                .map(|(key, value)| (key.into(), value.into()))
                .collect();
            (bytes, pack)
        });
        Ok(pack.entry(key))
    }

    pub(crate) fn remove(&mut self, key: Vec<u8>) -> sled::Result<Option<Vec<u8>>> {
        Ok(match self.entry(key)? {
            Entry::Occupied(found) => Some(found.remove()),
            Entry::Vacant(_) => None,
        })
    }

    pub(crate) fn apply(self) -> sled::Result<()> {
        let (mut batch, mut has_changed) = (Batch::default(), false);
        for (pack_key, (old, pack)) in self.packs {
            let parts = split(&pack_key, &pack);
            if parts.iter().map(|(_, bytes)| &**bytes).eq([&*old]) {
                continue;
            }
            has_changed = true;
            batch.remove(&pack_key);
            for (key, bytes) in parts.into_iter().filter(|(_, bytes)| !bytes.is_empty()) {
                batch.insert(key, bytes);
            }
        }
        if has_changed {
            self.tree.apply_batch(batch)
        } else {
            Ok(())
        }
    }
}

/// Visits the entries whose keys are in `range`.
pub(crate) fn walk(
    database: &Database,
    range: Range<Vec<u8>>,
    order: Order,
    mut visit: impl FnMut(&[u8], &[u8]) -> ControlFlow<()>,
) -> Result<(), StoreError> {
    let (first_pack, _) = database.read(|trees| pack_for(&trees.submissions, &range.start))?;
    let packs = (
        Bound::Included(first_pack),
        Bound::Excluded(IVec::from(&*range.end)),
    );
    // What has been visited leaves the range, since a pack that is split meanwhile comes twice.
    let mut rest = range;
    database.walk(
        |trees| &trees.submissions,
        packs,
        order,
        |_, bytes| {
            let is_wanted = |(key, _): &(&[u8], _)| *rest.start <= **key && **key < *rest.end;
            let mut wanted: Vec<_> = entries(bytes).filter(is_wanted).collect();
            match (order, wanted.first(), wanted.last()) {
                (Order::Ascending, _, Some(&(last, _))) => rest.start = [last, &[0]].concat(),
                (Order::Descending, Some(&(first, _)), _) => {
                    rest.end = first.to_vec();
                    wanted.reverse();
                }
                _ => {}
            }
            wanted
                .into_iter()
                .try_for_each(|(key, value)| visit(key, value))
        },
    )
}

/// The key and bytes of the pack in which `key` belongs. Before the first pack is an empty one.
fn pack_for(tree: &Tree, key: &[u8]) -> sled::Result<(IVec, IVec)> {
    let found = tree.range(..=key).next_back().transpose()?;
    Ok(found.unwrap_or_default())
}

fn entries(mut bytes: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    std::iter::from_fn(move || {
        let (key_length, rest) = bytes.split_first_chunk()?;
        let (value_length, rest) = rest.split_first_chunk()?;
        let (key, rest) = rest.split_at_checked(u16::from_be_bytes(*key_length).into())?;
        let (value, rest) = rest.split_at_checked(u16::from_be_bytes(*value_length).into())?;
        bytes = rest;
        Some((key, value))
    })
}

/// Encodes a pack as one or more parts of about the same size. The first keeps the pack's key.
fn split<'a>(pack_key: &'a [u8], pack: &'a Pack) -> Vec<(&'a [u8], Vec<u8>)> {
    let total: usize = pack
        .iter()
        .map(|(key, value)| 4 + key.len() + value.len())
        .sum();
    let part_bytes = total.div_ceil(total.div_ceil(PACK_BYTES).max(1));
    let (mut parts, mut part) = (Vec::new(), (pack_key, Vec::new()));
    for (key, value) in pack {
        if part.1.len() >= part_bytes {
            parts.push(std::mem::replace(&mut part, (key, Vec::new())));
        }
        let [key_length, value_length] =
            [key, value].map(|bytes| (bytes.len() as u16).to_be_bytes());
        part.1
            .extend([&key_length[..], &value_length, key, value].concat());
    }
    parts.push(part);
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_a_plain_map_through_splits_and_removals() {
        let folder = tempfile::tempdir().unwrap();
        let database = Database::open(folder.path()).unwrap();
        let (mut plain, mut seed) = (Pack::new(), 1_u64);
        let mut random = |below: u64| {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            ((seed >> 33) % below) as u16
        };
        for round in 0..120 {
            let change = |trees: &crate::trees::Trees| {
                let mut edit = Edit::new(&trees.submissions);
                for _ in 0..random(40) {
                    let key = random(400).to_be_bytes().to_vec();
                    assert_eq!(edit.remove(key.clone())?, plain.remove(&key));
                    // The map grows and then empties, twice.
                    if round % 60 < 15 {
                        let value = vec![round; random(700).into()];
                        plain.insert(key.clone(), edit.entry(key)?.or_insert(value).clone());
                    }
                }
                edit.apply()
            };
            database.with_trees(change).unwrap();
            let range =
                random(200).to_be_bytes().to_vec()..(200 + random(250)).to_be_bytes().to_vec();
            let mut expected: Vec<_> = plain
                .range(range.clone())
                .map(|(k, v)| (k.clone(), v.clone()))
                .collect();
            for order in [Order::Ascending, Order::Descending] {
                let mut found = Vec::new();
                walk(&database, range.clone(), order, |key, value| {
                    found.push((key.to_vec(), value.to_vec()));
                    ControlFlow::Continue(())
                })
                .unwrap();
                assert!(found == expected, "round {round}");
                expected.reverse();
            }
        }
    }
}

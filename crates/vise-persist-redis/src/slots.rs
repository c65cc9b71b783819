//! Which primary serves which keys.

use redis::{ErrorKind, RedisResult, Value, from_redis_value};

use crate::settings::Address;

const SLOTS: usize = 16_384;

/// The primary of each slot. A server that is not in a cluster has them all.
#[derive(Clone, PartialEq)]
pub(crate) struct SlotMap {
    pub(crate) is_cluster: bool,
    primaries: Vec<Address>,
    /// For each slot, an index in `primaries`.
    owners: Vec<Option<u16>>,
}

impl SlotMap {
    pub(crate) fn single(server: Address) -> Self {
        Self {
            is_cluster: false,
            primaries: vec![server],
            owners: vec![Some(0); SLOTS],
        }
    }

    /// Reads the reply that the node `asked` gave to CLUSTER SLOTS.
    pub(crate) fn parse(reply: Value, asked: &Address) -> RedisResult<Self> {
        let unreadable = || (ErrorKind::Parse, "cannot read the reply to CLUSTER SLOTS");
        let mut ranges = Vec::new();
        for range in from_redis_value::<Vec<Vec<Value>>>(reply)? {
            let [first, last, Value::Array(primary), ..] = &*range else {
                return Err(unreadable().into());
            };
            let [host, port, ..] = &**primary else {
                return Err(unreadable().into());
            };
            let host: Option<String> = from_redis_value(host.clone())?;
            let primary =
                asked.neighbour(&host.unwrap_or_default(), from_redis_value(port.clone())?);
            let first: usize = from_redis_value(first.clone())?;
            let last: usize = from_redis_value(last.clone())?;
            ranges.push((first, last, primary));
        }
        // Nodes list the ranges in any order, and equal maps must compare equal.
        ranges.sort_by_key(|(first, ..)| *first);
        let mut map = Self {
            is_cluster: true,
            primaries: Vec::new(),
            owners: vec![None; SLOTS],
        };
        for (first, last, primary) in ranges {
            let owner = map.index_of(primary);
            map.owners
                .get_mut(first..=last)
                .ok_or_else(unreadable)?
                .fill(Some(owner));
        }
        Ok(map)
    }

    pub(crate) fn primaries(&self) -> &[Address] {
        &self.primaries
    }

    pub(crate) fn owner(&self, slot: usize) -> Option<&Address> {
        self.primaries.get(usize::from((*self.owners.get(slot)?)?))
    }

    pub(crate) fn set_owner(&mut self, slot: usize, primary: Address) {
        self.owners[slot] = Some(self.index_of(primary));
    }

    pub(crate) fn is_complete(&self) -> bool {
        !self.owners.contains(&None)
    }

    /// One key for each primary that has slots, from among those that `key` makes of numbers.
    pub(crate) fn key_on_each_primary(&self, key: impl Fn(u32) -> Vec<u8>) -> Vec<Vec<u8>> {
        let mut lacks_key = vec![false; self.primaries.len()];
        for &owner in self.owners.iter().flatten() {
            lacks_key[usize::from(owner)] = true;
        }
        let wanted = lacks_key.iter().filter(|&&lacks| lacks).count();
        let is_first_for_its_primary = |key: &Vec<u8>| {
            let owner = self.owners[slot_of(key)];
            owner.is_some_and(|owner| std::mem::take(&mut lacks_key[usize::from(owner)]))
        };
        (0..=u32::MAX)
            .map(key)
            .filter(is_first_for_its_primary)
            .take(wanted)
            .collect()
    }

    fn index_of(&mut self, primary: Address) -> u16 {
        let known = self.primaries.iter().position(|known| *known == primary);
        known.unwrap_or_else(|| {
            self.primaries.push(primary);
            self.primaries.len() - 1
        }) as u16
    }
}

/// A key's slot. Every key of the store has a hash tag, which is the text between its braces.
pub(crate) fn slot_of(key: &[u8]) -> usize {
    let tag = key.split(|byte| matches!(byte, b'{' | b'}')).nth(1);
    usize::from(crc16::State::<crc16::XMODEM>::calculate(tag.unwrap_or(key))) % SLOTS
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_primary_with_one_slot_gets_a_key_and_one_with_none_does_not() {
        let at = |port| Address {
            host: "h".into(),
            port,
        };
        let mut map = SlotMap::single(at(1));
        map.set_owner(77, at(2));
        map.set_owner(77, at(3));
        let keys = map.key_on_each_primary(|number| format!("p:{{{number}}}:probe").into());
        let owners: Vec<_> = keys
            .iter()
            .map(|key| map.owner(slot_of(key)).unwrap().port)
            .collect();
        assert_eq!(owners, [1, 3]);
    }
}

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// The key-value data that handlers keep for one subscriber. `Debug` shows only the keys.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Data {
    entries: BTreeMap<String, String>,
    bytes: usize,
}

/// A write would take a subscriber's data past [`Data::MAX_BYTES`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "a subscriber's data may take {} bytes, and this write would make it {needed}; delete old entries first",
    Data::MAX_BYTES
)]
#[non_exhaustive]
pub struct DataFull {
    /// The size that the data would have had.
    pub needed: usize,
}

impl Data {
    /// The most that one subscriber's keys and values may take together.
    pub const MAX_BYTES: usize = 512 * 1024;

    /// The value under a key.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.entries.get(key).map(String::as_str)
    }

    /// Writes a value. When there is no room, the old value stays.
    pub fn set(
        &mut self,
        key: impl Into<String>,
        value: impl Into<String>,
    ) -> Result<(), DataFull> {
        let (key, value) = (key.into(), value.into());
        let freed = self.get(&key).map_or(0, |old| key.len() + old.len());
        let needed = self.bytes - freed + key.len() + value.len();
        if needed > Self::MAX_BYTES {
            return Err(DataFull { needed });
        }
        self.bytes = needed;
        self.entries.insert(key, value);
        Ok(())
    }

    /// Deletes a key, and returns the value that it had.
    pub fn remove(&mut self, key: &str) -> Option<String> {
        let value = self.entries.remove(key)?;
        self.bytes -= key.len() + value.len();
        Some(value)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    /// Keys and values, in the order of the keys.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.entries
            .iter()
            .map(|(key, value)| (key.as_str(), value.as_str()))
    }
}

impl fmt::Debug for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.entries.keys()).finish()
    }
}

impl Serialize for Data {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.entries.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Data {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let entries = BTreeMap::<String, String>::deserialize(deserializer)?;
        let bytes = entries
            .iter()
            .map(|(key, value)| key.len() + value.len())
            .sum();
        if bytes > Self::MAX_BYTES {
            return Err(serde::de::Error::custom(DataFull { needed: bytes }));
        }
        Ok(Self { entries, bytes })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_past_the_limit_changes_nothing() {
        let mut data = Data::default();
        let most = "x".repeat(Data::MAX_BYTES - 1);
        data.set("a", most.as_str()).unwrap();
        assert_eq!(
            data.set("b", ""),
            Err(DataFull {
                needed: Data::MAX_BYTES + 1
            })
        );
        assert!(data.set("a", format!("{most}x")).is_err());
        assert_eq!(data.remove("a"), Some(most));
        assert_eq!(data, Data::default());
    }

    #[test]
    fn debug_output_holds_no_value() {
        let mut data = Data::default();
        data.set("pin", "4321").unwrap();
        assert_eq!(format!("{data:?}"), r#"{"pin"}"#);
    }
}

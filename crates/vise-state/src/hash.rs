use serde::{Deserialize, Serialize};

/// A 64-bit hash, stored in two halves because JSON readers round larger numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Hash64(u32, u32);

impl From<u64> for Hash64 {
    fn from(hash: u64) -> Self {
        Self((hash >> 32) as u32, hash as u32)
    }
}

impl From<Hash64> for u64 {
    fn from(Hash64(high, low): Hash64) -> Self {
        Self::from(high) << 32 | Self::from(low)
    }
}

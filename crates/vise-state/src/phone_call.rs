use serde::{Deserialize, Serialize};

/// What a front end remembers of the call that carries a dialog.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PhoneCall {
    /// Tells this call from the subscriber's others. Idempotency keys are derived from it.
    pub id: String,
    /// When the call was last heard from, in milliseconds since 1970.
    pub last_seen_ms: u64,
}

impl PhoneCall {
    /// A call that has just begun.
    pub fn new(id: impl Into<String>) -> Self {
        Self {
            id: id.into(),
            ..Self::default()
        }
    }
}

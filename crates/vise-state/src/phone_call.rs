use serde::{Deserialize, Serialize};

/// What a front end remembers of the call that carries a dialog: enough to tell a repeated or late
/// request from a new one. It holds no input, and no hash of any.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PhoneCall {
    /// Tells this dialog from the subscriber's others, and stays when a later call resumes it.
    /// Idempotency keys are derived from it.
    pub id: String,
    /// When the call was last heard from, in milliseconds since 1970.
    pub last_seen_ms: u64,
    /// The gateway's session.
    pub mark: CallMark,
    /// The gateway's sessions before this one, the oldest first.
    pub earlier: Vec<CallMark>,
    /// How far the latest request had come: its number, or the length of all that had been typed.
    pub position: u32,
    /// How many requests have been taken since the one that opened the call.
    pub requests: u32,
    /// Whether the opening request came again, which may have been a blank answer.
    pub opening_repeated: bool,
    /// Whether the dialog has taken no input yet, and so is not worth resuming.
    pub at_first_screen: bool,
    /// What answered the latest request.
    pub reply: LastReply,
    /// Set if that answer quoted the input.
    pub quote: Option<Quote>,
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

/// A hash of a gateway's name and its session id, in two halves that JSON keeps exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct CallMark(u32, u32);

impl From<u64> for CallMark {
    fn from(hash: u64) -> Self {
        Self((hash >> 32) as u32, hash as u32)
    }
}

impl From<CallMark> for u64 {
    fn from(CallMark(high, low): CallMark) -> Self {
        Self::from(high) << 32 | Self::from(low)
    }
}

/// What answered a call's latest request, so that a repeat of it gets the same.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LastReply {
    /// The screen of the open dialog, which can be drawn again.
    #[default]
    Screen,
    /// The offer to resume the open dialog.
    Offer,
    /// The same, under the invalid-input line.
    OfferAgain,
    /// The dialog's last screen, less any input that it quoted.
    Closing(String),
    /// The `_fault` screen.
    Fault,
    /// Nothing: the gateway has said that the call is over.
    HungUp,
}

/// Where a screen quoted the input. A repeat carries the input again, so only its place is kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Quote {
    /// The byte of the request's text at which the input starts.
    pub start: u32,
    /// The byte at which it ends.
    pub end: u32,
    /// The byte of the screen at which it stood.
    pub shown_at: u32,
}

impl Quote {
    /// The input at `start..end` of a request, shown at `shown_at` of a screen.
    pub fn new(start: u32, end: u32, shown_at: u32) -> Self {
        Self {
            start,
            end,
            shown_at,
        }
    }
}

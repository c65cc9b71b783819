use serde::{Deserialize, Serialize};

use crate::Hash64;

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
    /// The service code that was dialled, without any shortcut. It is empty if it is not known.
    #[serde(default)]
    pub service_code: String,
    /// The subscriber's network, as the gateway names it. It is empty if it is not known.
    #[serde(default)]
    pub network: String,
    /// The name of the gateway that carries the call. It is empty if there is none.
    #[serde(default)]
    pub gateway: String,
    /// The day, counted from 1970, on which the open screen was counted as left. Its answer takes that back.
    #[serde(default)]
    pub counted_on: Option<u32>,
    /// Whether the `_abandoned` handler has been started for this dialog.
    #[serde(default)]
    pub is_abandoned: bool,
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

/// A hash of a gateway's name and its session id.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct CallMark(Hash64);

impl From<u64> for CallMark {
    fn from(hash: u64) -> Self {
        Self(hash.into())
    }
}

impl From<CallMark> for u64 {
    fn from(mark: CallMark) -> Self {
        mark.0.into()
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

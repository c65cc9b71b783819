use std::time::Duration;

use vise_state::{LastReply, PhoneCall, Session};

use super::{Kind, Request};
use crate::Config;

/// With no id for the call, an opening this soon after another like it is a repeat. Nobody dials so fast.
const NAMELESS_REPEAT: Duration = Duration::from_secs(5);

/// What a request is, given all that came before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// It begins a call.
    Open,
    /// It goes on with a call whose dialog has expired or whose code has changed. Its input is dropped.
    Reopen,
    /// It answers the latest screen, with the text from this byte on.
    Input { start: usize },
    /// It answers a screen that was never sent. Its input is dropped.
    Skip,
    /// It is the latest request again.
    Repeat,
    /// A newer request of its call has been answered, or the call is over.
    Late,
    /// It belongs to an earlier call.
    Stale,
    /// It says that the call is over.
    HangUp,
    /// It says so of a call that is not going on.
    Ignore,
}

impl Verdict {
    pub(crate) fn of(
        request: &Request<'_>,
        session: &Session,
        config: &Config,
        now_ms: u64,
    ) -> Self {
        let is_end = request.kind == Kind::End;
        let Some(call) = session.call.as_deref() else {
            return if is_end { Self::Ignore } else { Self::Open };
        };
        let mark = request.mark();
        let is_current = request.call_id.is_none() || mark == call.mark;
        let is_live = matches!(
            call.reply,
            LastReply::Screen | LastReply::Offer | LastReply::OfferAgain
        );
        if is_end {
            return if is_current && is_live {
                Self::HangUp
            } else {
                Self::Ignore
            };
        }
        let silence = silence(call, now_ms);
        let is_idle = silence > config.idle_timeout;
        let verdict = match (request.kind, request.call_id) {
            (Kind::Opening, None) => {
                let is_same =
                    mark == call.mark && call.requests == 0 && call.position == request.position();
                let is_fresh =
                    !is_idle && silence < NAMELESS_REPEAT && call.reply != LastReply::HungUp;
                if is_same && is_fresh {
                    Self::Repeat
                } else {
                    Self::Open
                }
            }
            (Kind::InputOrOpening, None) if !is_live => Self::Open,
            // A gateway may use an id again. A bare opening carries no input that could be applied twice.
            _ if is_idle && is_bare_opening(request) => Self::Open,
            _ if is_current => within_call(request, call, is_live),
            _ if call.earlier.contains(&mark) => Self::Stale,
            _ => Self::Open,
        };
        let is_lost = is_live && !session.dialog.is_open();
        match verdict {
            Self::Input { .. } | Self::Skip if is_lost || is_idle => Self::Reopen,
            Self::Repeat if is_lost => Self::Reopen,
            verdict => verdict,
        }
    }

    pub(crate) fn may_run_handlers(self) -> bool {
        matches!(self, Self::Open | Self::Reopen | Self::Input { .. })
    }
}

/// How long ago the call was last heard from.
pub(super) fn silence(call: &PhoneCall, now_ms: u64) -> Duration {
    Duration::from_millis(now_ms.saturating_sub(call.last_seen_ms))
}

fn is_bare_opening(request: &Request<'_>) -> bool {
    let opens = request.kind == Kind::Opening
        || (request.kind == Kind::Cumulative && request.text.is_empty());
    opens && request.shortcuts.is_empty()
}

fn within_call(request: &Request<'_>, call: &PhoneCall, is_live: bool) -> Verdict {
    let position = request.position();
    let is_placed = request.kind == Kind::Cumulative || request.sequence.is_some();
    match request.kind {
        Kind::Opening if call.requests == 0 => Verdict::Repeat,
        Kind::Opening => Verdict::Late,
        _ if !is_placed && is_live => Verdict::Input { start: 0 },
        // Nothing follows a last screen, so even a gateway that marks no repeats must be repeating.
        _ if !is_placed || position == call.position => Verdict::Repeat,
        _ if position < call.position || !is_live => Verdict::Late,
        Kind::Cumulative => appended(request.text, call),
        // Position 0 is also that of a request that had no number.
        _ if position - call.position == 1 || call.position == 0 => Verdict::Input { start: 0 },
        _ => Verdict::Skip,
    }
}

fn appended(text: &str, call: &PhoneCall) -> Verdict {
    let heard = call.position as usize;
    let has_separator = text.as_bytes().get(heard) == Some(&b'*');
    match heard {
        // A first input has no separator, unless what looked like a repeat was a blank answer before it.
        0 => Verdict::Input {
            start: usize::from(has_separator && call.opening_repeated),
        },
        _ if has_separator => Verdict::Input { start: heard + 1 },
        _ => Verdict::Skip,
    }
}

use std::time::Duration;

use vise_state::{LastReply, PhoneCall, Session};

use crate::dial;
use crate::incoming::Incoming;
use crate::request::Kind;
use crate::settings::Settings;

/// An opening that comes this soon after the subscriber's last request is a repeat, since nobody
/// dials so fast.
const REPEAT_WINDOW: Duration = Duration::from_secs(5);

/// What a request is, given all that came before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// It begins a call.
    Open,
    /// It goes on with a call whose dialog has expired or whose code has changed. Its input is dropped.
    Reopen,
    /// It answers the latest screen, with these bytes of its text.
    Input { start: usize, end: usize },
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
    /// It only asks about a call.
    Status { is_going_on: bool },
}

impl Verdict {
    pub(crate) fn of(
        incoming: &Incoming<'_>,
        session: &Session,
        settings: &Settings,
        now_ms: u64,
    ) -> Self {
        let request = incoming.request;
        let Some(call) = session.call.as_deref() else {
            return match request.kind {
                Kind::End => Self::Ignore,
                Kind::Status => Self::Status { is_going_on: false },
                _ => Self::Open,
            };
        };
        let is_current = request.call_id.is_none() || incoming.mark == call.mark;
        let is_live = is_live(call);
        let silence = silence(call, now_ms);
        let is_idle = silence > settings.idle_timeout;
        let is_recent = silence < REPEAT_WINDOW && !is_idle;
        let (kind, is_bare_opening) = match request.kind {
            Kind::Unmarked if is_opening_again(incoming, call, is_recent) => {
                (Kind::Opening, incoming.shortcuts.is_empty())
            }
            kind => (kind, incoming.is_bare_opening),
        };
        // A gateway may use an id again once its call is over.
        let is_id_free = is_idle || !(is_recent || is_current && is_live);
        let verdict = match (kind, request.call_id) {
            (Kind::End, _) if is_current && is_live => Self::HangUp,
            (Kind::End, _) => Self::Ignore,
            (Kind::Status, _) => Self::Status {
                is_going_on: is_current && is_live && !is_idle,
            },
            (Kind::Opening, None) => {
                let is_same = incoming.mark == call.mark
                    && call.requests == 0
                    && call.position == incoming.position();
                if is_same && is_recent && call.reply != LastReply::HungUp {
                    Self::Repeat
                } else {
                    Self::Open
                }
            }
            (Kind::InputOrOpening | Kind::Unmarked, None) if !is_live => Self::Open,
            // Shortcuts may have moved money, so their opening counts as a repeat until the dialog expires.
            (Kind::Opening, Some(_)) if request.has_short_id && !is_recent => {
                let may_be_repeat =
                    is_current && call.requests == 0 && !is_bare_opening && !is_idle;
                if may_be_repeat {
                    Self::Repeat
                } else {
                    Self::Open
                }
            }
            _ if is_bare_opening && is_id_free => Self::Open,
            _ if is_current => within_call(incoming, kind, call, settings),
            _ if call.earlier.contains(&incoming.mark) => Self::Stale,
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

/// Whether the call waits for an answer.
pub(crate) fn is_live(call: &PhoneCall) -> bool {
    matches!(
        call.reply,
        LastReply::Screen | LastReply::Offer | LastReply::OfferAgain
    )
}

/// How long ago the call was last heard from.
pub(crate) fn silence(call: &PhoneCall, now_ms: u64) -> Duration {
    Duration::from_millis(now_ms.saturating_sub(call.last_seen_ms))
}

/// Whether an unmarked request is the dial string of the latest call once more.
fn is_opening_again(incoming: &Incoming<'_>, call: &PhoneCall, is_recent: bool) -> bool {
    let request = incoming.request;
    // A code such as `123` is also a likely amount, so it counts only where no answer is likely.
    let is_no_answer = request.text.contains(['*', '#'])
        || !is_live(call)
        || incoming.mark != call.mark
        || is_recent && call.requests == 0;
    is_no_answer
        && request.call_id.is_some()
        && request.sequence.is_none()
        && incoming.dial_string_shape() == Some(call.position)
}

fn within_call(
    incoming: &Incoming<'_>,
    kind: Kind,
    call: &PhoneCall,
    settings: &Settings,
) -> Verdict {
    let (request, position, is_live) = (incoming.request, incoming.position(), is_live(call));
    let is_placed = kind.is_cumulative() || request.sequence.is_some();
    let whole_text = Verdict::Input {
        start: 0,
        end: request.text.len(),
    };
    match kind {
        Kind::Opening if call.requests == 0 => Verdict::Repeat,
        Kind::Opening => Verdict::Late,
        _ if !is_placed && is_live => whole_text,
        // Nothing follows a last screen, so even a gateway that marks no repeats must be repeating.
        _ if !is_placed || position == call.position => Verdict::Repeat,
        _ if position < call.position || !is_live => Verdict::Late,
        _ if kind.is_cumulative() => appended(request.text, kind, call, &settings.paging_keys),
        // Position 0 is also that of a request that had no number.
        _ if position - call.position == 1 || call.position == 0 => whole_text,
        _ => Verdict::Skip,
    }
}

/// Finds what a cumulative text has gained since the last request.
fn appended(text: &str, kind: Kind, call: &PhoneCall, paging_keys: &[String]) -> Verdict {
    let heard = call.position as usize;
    let Some((old, new)) = text.split_at_checked(heard) else {
        return Verdict::Skip;
    };
    // In a whole dial string, a `*` takes the place of the last `#`. Other gateways append after it.
    let is_after_hash = new.starts_with('*') && old.contains('#');
    let has_hash = dial::is_dial_string(text)
        || kind == Kind::DialString && text.ends_with('#') && !new.starts_with('*');
    let is_within_hash = old.len() > 1 && old.ends_with('*') && has_hash && !is_after_hash;
    let (mut start, end) = match heard {
        _ if is_within_hash => (heard, text.len() - 1),
        // A first input has no separator, unless what looked like a repeat was a blank answer before it.
        0 => (
            usize::from(new.starts_with('*') && call.opening_repeated),
            text.len(),
        ),
        _ if new.starts_with('*') => (heard + 1, text.len()),
        _ => return Verdict::Skip,
    };
    // The network sends nothing for its own page turns, so they arrive in front of the next answer.
    while let Some((key, _)) = text.get(start..end).and_then(|input| input.split_once('*'))
        && paging_keys.iter().any(|paging_key| paging_key == key)
    {
        start += key.len() + 1;
    }
    Verdict::Input { start, end }
}

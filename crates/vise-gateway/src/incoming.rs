use std::borrow::Cow;

use vise_state::{CallMark, session_id};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::dial::{self, Dialled};
use crate::request::{Kind, Request};
use crate::settings::Settings;

/// A dial string's first number is below this. A longer one may be a PIN, and is never kept.
const SHORT_CODES: u32 = 1000;

/// The most numbers in a code that only the gateway names. A longer one probably holds input.
const MAX_CODE_PARTS: usize = 3;

/// The longest name of a network, or code that only the gateway names.
const MAX_NAME_BYTES: usize = 64;

/// A request, with all that follows from it and the settings alone.
pub(crate) struct Incoming<'a> {
    pub(crate) request: &'a Request<'a>,
    pub(crate) gateway: &'a str,
    /// The session id.
    pub(crate) subscriber: String,
    pub(crate) mark: CallMark,
    /// The code that was dialled, if the request opens a call. It is empty if it is not known.
    pub(crate) service_code: &'a str,
    /// The inputs, joined by `*`, to apply if the request opens a call.
    pub(crate) shortcuts: Cow<'a, str>,
    /// Whether the request reads as an opening that carries no input, so that nothing in it could
    /// be applied twice.
    pub(crate) is_bare_opening: bool,
}

impl<'a> Incoming<'a> {
    pub(crate) fn new(request: &'a Request<'a>, gateway: &'a str, settings: &'a Settings) -> Self {
        let Dialled {
            code,
            mut shortcuts,
        } = dialled(request, &settings.service_codes);
        let text = request.text;
        let is_bare_text = if text.starts_with('*') || request.kind == Kind::DialString {
            // With no code to go by, only a single number is sure to hold no input.
            let is_known = !code.is_empty() && dial::bare(text).starts_with(dial::bare(code));
            dial::is_service_code(text) && (is_known || !dial::bare(text).contains('*'))
        } else {
            !text.ends_with('*')
        };
        let is_bare_text = is_bare_text && shortcuts.is_empty();
        if !settings.shortcuts {
            shortcuts = Cow::default();
        }
        let call_id = request.call_id.unwrap_or("").as_bytes();
        Self {
            request,
            gateway,
            subscriber: session_id(request.number, settings.country_code),
            // The seed keeps one gateway's call ids apart from another's.
            mark: xxh3_64_with_seed(call_id, xxh3_64(gateway.as_bytes())).into(),
            service_code: service_code(request, code, settings),
            is_bare_opening: match request.kind {
                Kind::Opening => shortcuts.is_empty(),
                kind if kind.is_cumulative() && !text.is_empty() => is_bare_text,
                kind => kind.is_cumulative() && shortcuts.is_empty(),
            },
            shortcuts,
        }
    }

    /// The subscriber's network, unless its name is unfit to keep.
    pub(crate) fn network(&self) -> &'a str {
        let network = self.request.network.trim();
        if network.len() > MAX_NAME_BYTES || network.contains(char::is_control) {
            ""
        } else {
            network
        }
    }

    /// What to keep as [`PhoneCall::position`](vise_state::PhoneCall::position).
    pub(crate) fn position(&self) -> u32 {
        let request = self.request;
        match (request.call_id, request.sequence) {
            _ if request.kind.is_cumulative() => request.text.len() as u32,
            // Nothing else can tell one opening without an id from another.
            (None, _) => self.shortcuts.len() as u32,
            (_, Some(sequence)) => sequence,
            _ if request.kind == Kind::Unmarked => self.dial_string_shape().unwrap_or(0),
            _ => 0,
        }
    }

    /// The text's length and its first number, by which an unmarked opening is known again.
    /// It is `None` if the text cannot be a dial string.
    pub(crate) fn dial_string_shape(&self) -> Option<u32> {
        let text = self.request.text;
        let first = dial::bare(text).split('*').next()?.parse::<u32>().ok()?;
        if first >= SHORT_CODES && !text.contains(['*', '#']) {
            return None;
        }
        let length = u32::from(u16::try_from(text.len()).ok()?);
        Some(length * (SHORT_CODES + 1) + first.min(SHORT_CODES))
    }
}

/// The code is stored, so it must be one that holds no input.
fn service_code<'a>(request: &Request<'a>, found: &'a str, settings: &Settings) -> &'a str {
    if settings.service_codes.iter().any(|code| code == found) {
        return found;
    }
    let is_dial_string = request.kind == Kind::Opening || dial::is_dial_string(request.text);
    let (code, most_parts) = if found.is_empty() && is_dial_string {
        (request.text, 1)
    } else {
        (found, MAX_CODE_PARTS)
    };
    let is_fit = code.len() <= MAX_NAME_BYTES
        && dial::is_service_code(code)
        && dial::bare(code).split('*').count() <= most_parts;
    if is_fit { code } else { "" }
}

fn dialled<'a>(request: &Request<'a>, codes: &'a [String]) -> Dialled<'a> {
    let (text, named) = (request.text, request.service_code);
    match (request.shortcuts, request.kind) {
        (Some(given), _) => Dialled {
            code: named,
            shortcuts: given.into(),
        },
        (_, Kind::Cumulative) if !text.starts_with('*') => dial::in_two_parts(text, named, codes),
        (_, Kind::Opening | Kind::Unmarked | Kind::Cumulative | Kind::DialString) => {
            dial::whole(text, named, codes)
        }
        _ => Dialled {
            code: named,
            ..Dialled::default()
        },
    }
}

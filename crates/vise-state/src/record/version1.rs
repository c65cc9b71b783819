//! Reads records of version 1, whose dialog is one packed string of bytes.
//!
//! A number is unsigned LEB128, a word is eight little-endian bytes, and a text or a list is its
//! length and then its content. The parts come in this order:
//!
//! 1. the stack: a list of node names
//! 2. a list of values: symbol, four times the frame plus the marks, size, text
//! 3. the pending code, then the menu: a list of places each
//! 4. the page, then the marks that say which of these follow: the next entry's place, the previous
//!    entry's place, a failure's symbol and status, a farewell's text
//! 5. the fingerprint of the code, as a word
//!
//! A place is twice an instruction's index; if it is not in the current node, one more, and the node's name.

use serde::Deserialize;

use super::dialog::{Place, StoredDialog, StoredNotice, StoredValue};
use crate::{CallMark, Data, Language, LastReply, Name, PhoneCall, Quote};

// These are the marks of a value.
const EXPOSED: u32 = 1;
const LAST_LOADED: u32 = 2;

// These are the marks of a dialog.
const HAS_NEXT_PAGE: u32 = 1;
const MENU_IS_SINK: u32 = 2;
const NEXT_ENTRY: u32 = 4;
const PREVIOUS_ENTRY: u32 = 8;
const INVALID_INPUT: u32 = 16;
const REFUSED_INPUT: u32 = 32;
const FAILURE: u32 = 64;
const FAREWELL: u32 = 128;

#[derive(Deserialize)]
pub(super) struct Body {
    pub(super) flags: Vec<u32>,
    pub(super) language: Option<Language>,
    pub(super) data: Data,
    pub(super) turns: u64,
    pub(super) call: Option<Call>,
    pub(super) dialog: Option<Vec<u8>>,
}

#[derive(Deserialize)]
pub(super) struct Call {
    id: String,
    last_seen_ms: u64,
    mark: CallMark,
    earlier: Vec<CallMark>,
    position: u32,
    requests: u32,
    opening_repeated: bool,
    at_first_screen: bool,
    reply: LastReply,
    quote: Option<Quote>,
}

impl From<Call> for PhoneCall {
    fn from(call: Call) -> Self {
        Self {
            last_seen_ms: call.last_seen_ms,
            mark: call.mark,
            earlier: call.earlier,
            position: call.position,
            requests: call.requests,
            opening_repeated: call.opening_repeated,
            at_first_screen: call.at_first_screen,
            reply: call.reply,
            quote: call.quote,
            ..Self::new(call.id)
        }
    }
}

/// Gives `None` if the bytes describe no possible dialog.
pub(super) fn read_dialog(bytes: &[u8]) -> Option<StoredDialog<'static>> {
    let mut reader = Reader {
        bytes,
        nodes: Vec::new(),
        frames: 0,
    };
    reader.nodes = reader.list(|reader| reader.text().map(Name::from))?;
    reader.frames = reader.nodes.len() as u32;
    let mut dialog = StoredDialog {
        frames: reader.frames,
        values: reader.list(Reader::value)?,
        pending: reader.list(Reader::place)?.into(),
        menu: reader.list(Reader::place)?.into(),
        page: reader.number()?,
        ..StoredDialog::default()
    };
    let marks = reader.number()?;
    let has = |mark: u32| marks & mark != 0;
    dialog.has_next = has(HAS_NEXT_PAGE);
    dialog.menu_is_sink = has(MENU_IS_SINK);
    if has(NEXT_ENTRY) {
        dialog.next = Some(reader.place()?);
    }
    if has(PREVIOUS_ENTRY) {
        dialog.previous = Some(reader.place()?);
    }
    let notice = if has(FAILURE) {
        Some(StoredNotice::Failure {
            symbol: reader.text()?.into(),
            status: reader.word()?.cast_signed(),
        })
    } else if has(INVALID_INPUT) {
        Some(StoredNotice::InvalidInput)
    } else {
        has(REFUSED_INPUT).then_some(StoredNotice::RefusedInput)
    };
    dialog.notice = notice.map(Box::new);
    if has(FAREWELL) {
        dialog.farewell = Some(reader.text()?.into());
    }
    dialog.code = reader.word()?.into();
    dialog.nodes = reader.nodes;
    (reader.bytes.is_empty() && dialog.is_possible()).then_some(dialog)
}

struct Reader<'a> {
    bytes: &'a [u8],
    /// The stack, and then the node of each place that names one. The fingerprint counts each time that a node is named.
    nodes: Vec<Name>,
    frames: u32,
}

impl<'a> Reader<'a> {
    fn number(&mut self) -> Option<u32> {
        let mut number = 0u64;
        for shift in [0, 7, 14, 21, 28] {
            let byte = *self.bytes.split_off_first()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return number.try_into().ok();
            }
        }
        None
    }

    fn word(&mut self) -> Option<u64> {
        Some(u64::from_le_bytes(
            self.bytes.split_off(..8)?.try_into().ok()?,
        ))
    }

    fn text(&mut self) -> Option<&'a str> {
        let length = self.number()? as usize;
        str::from_utf8(self.bytes.split_off(..length)?).ok()
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.number()?).map(|_| item(self)).collect()
    }

    fn value(&mut self) -> Option<StoredValue<'static>> {
        let (symbol, marks) = (self.text()?, self.number()?);
        Some(StoredValue {
            symbol: symbol.into(),
            frame: marks >> 2,
            size: self.number()?,
            text: self.text()?.to_owned().into(),
            is_exposed: marks & EXPOSED != 0,
            is_last_loaded: marks & LAST_LOADED != 0,
        })
    }

    fn place(&mut self) -> Option<Place> {
        let place = self.number()?;
        let node = if place % 2 == 0 {
            self.frames.checked_sub(1)?
        } else {
            let name = self.text()?;
            self.nodes.push(name.into());
            self.nodes.len() as u32 - 1
        };
        Some(Place {
            node,
            index: place / 2,
        })
    }
}

//! An open dialog as it is stored: one string of numbers and texts.
//!
//! A dialog has dozens of small fields and is rewritten in every turn. Taking each through serde
//! costs three times as much as running the turn.

use std::borrow::Cow;
use std::fmt;

use serde::{Deserialize, Serialize};

/// A number is unsigned LEB128, a word is eight little-endian bytes, and a text is its length and its UTF-8.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub(super) struct Tape<'a>(#[serde(borrow, with = "serde_bytes")] Cow<'a, [u8]>);

impl Tape<'_> {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub(super) fn reader(&self) -> Reader<'_> {
        Reader(&self.0)
    }
}

/// Leaves out the bytes, which may hold a PIN.
impl fmt::Debug for Tape<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Tape({} bytes)", self.len())
    }
}

pub(super) struct Writer(Vec<u8>);

/// Room for the names and numbers of a usual dialog.
const USUAL_BYTES: usize = 256;

impl Writer {
    /// `value_bytes` is the room to make for the dialog's values.
    #[inline]
    pub(super) fn new(value_bytes: usize) -> Self {
        Self(Vec::with_capacity(value_bytes + USUAL_BYTES))
    }

    #[inline(always)]
    pub(super) fn number(&mut self, mut number: u32) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    /// A length that does not fit makes a record far over its limit, which is refused later.
    #[inline(always)]
    pub(super) fn count(&mut self, count: usize) {
        self.number(count as u32);
    }

    #[inline(always)]
    pub(super) fn word(&mut self, word: u64) {
        self.0.extend_from_slice(&word.to_le_bytes());
    }

    #[inline(always)]
    pub(super) fn text(&mut self, text: &str) {
        self.count(text.len());
        self.0.extend_from_slice(text.as_bytes());
    }

    #[inline]
    pub(super) fn finish(self) -> Tape<'static> {
        Tape(self.0.into())
    }
}

/// Each method gives `None` where the tape has no such thing.
pub(super) struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    #[inline(always)]
    pub(super) fn number(&mut self) -> Option<u32> {
        let first = *self.0.split_off_first()?;
        if first < 0x80 {
            return Some(first.into());
        }
        let (number, rest) = long_number(first, self.0)?;
        self.0 = rest;
        Some(number)
    }

    #[inline(always)]
    pub(super) fn word(&mut self) -> Option<u64> {
        let (bytes, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(u64::from_le_bytes(*bytes))
    }

    /// A text that will only be looked up, and so need not be checked as UTF-8.
    #[inline(always)]
    pub(super) fn name(&mut self) -> Option<&'a [u8]> {
        let length = self.number()? as usize;
        self.0.split_off(..length)
    }

    #[inline(always)]
    pub(super) fn text(&mut self) -> Option<&'a str> {
        simdutf8::basic::from_utf8(self.name()?).ok()
    }

    #[inline(always)]
    pub(super) fn is_at_end(&self) -> bool {
        self.0.is_empty()
    }
}

/// Apart from the reader, so that the reader can stay in registers.
#[cold]
fn long_number(first: u8, mut rest: &[u8]) -> Option<(u32, &[u8])> {
    let mut number = u64::from(first & 0x7f);
    for shift in [7, 14, 21, 28] {
        let byte = *rest.split_off_first()?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some((number.try_into().ok()?, rest));
        }
    }
    None
}

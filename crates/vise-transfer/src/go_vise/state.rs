//! Takes the flags and the language from go-vise's state, which is one CBOR map.
//!
//! It reads item by item, and not through serde, because a Go string need not be UTF-8: a cached
//! value that was cut inside a letter must not cost a subscriber's flags.

use ciborium_ll::{Decoder, Header, simple};

/// The deepest nesting in a go-vise state. go-vise writes four levels.
pub const MAX_STATE_DEPTH: usize = 32;

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct State<'a> {
    flag_bytes: &'a [u8],
    pub(super) language_code: Option<&'a [u8]>,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum StateError {
    #[error("its CBOR is malformed or cut short")]
    Malformed,
    #[error("its CBOR is nested more than {MAX_STATE_DEPTH} deep")]
    TooDeep,
    #[error("it is not a go-vise state: {0}")]
    Shape(&'static str),
}

type Result<T> = std::result::Result<T, StateError>;

impl<'a> State<'a> {
    pub(super) fn parse(cbor: &'a [u8]) -> Result<Self> {
        let mut reader = Reader { rest: cbor };
        let whole = reader.item(0)?;
        if !reader.rest.is_empty() {
            return Err(StateError::Shape("bytes follow its map"));
        }
        let state = whole.field("State", "it has no `State`")?;
        let flags = state.field("Flags", "it has no `State.Flags`")?;
        let language = state.field("Language", "it has no `State.Language`");
        let code = match language {
            Ok(language) if !language.is_null() => {
                let code = language.field("Code", "it has no `State.Language.Code`")?;
                code.string("`State.Language.Code` is not text")?
            }
            _ => &[],
        };
        Ok(Self {
            flag_bytes: flags.string("`State.Flags` is not bytes")?,
            language_code: Some(code).filter(|code| !code.is_empty()),
        })
    }

    /// The application's flags that are set, in rising order. The first byte is the VM's.
    pub(super) fn user_flags(&self) -> impl Iterator<Item = u32> {
        let bytes = (0u32..).zip(self.flag_bytes).skip(1);
        bytes.flat_map(|(index, byte)| {
            let set_bits = (0..8).filter(move |bit| byte >> bit & 1 == 1);
            set_bits.map(move |bit| index * 8 + bit)
        })
    }
}

/// A well-formed CBOR item.
#[derive(Clone, Copy)]
struct Item<'a> {
    header: Header,
    /// The bytes of a string, or the encoded members of a map or an array.
    body: &'a [u8],
}

impl<'a> Item<'a> {
    fn is_null(self) -> bool {
        self.header == Header::Simple(simple::NULL)
    }

    /// The content of a byte or text string. Go writes an empty slice as null.
    fn string(self, otherwise: &'static str) -> Result<&'a [u8]> {
        match self.header {
            Header::Bytes(Some(_)) | Header::Text(Some(_)) => Ok(self.body),
            _ if self.is_null() => Ok(&[]),
            _ => Err(StateError::Shape(otherwise)),
        }
    }

    /// The value under a key of this map.
    fn field(self, name: &str, otherwise: &'static str) -> Result<Self> {
        let mut members = Reader { rest: self.body };
        while matches!(self.header, Header::Map(_)) && !members.rest.is_empty() {
            let (key, value) = (members.item(0)?, members.item(0)?);
            if matches!(key.header, Header::Text(_)) && key.body == name.as_bytes() {
                return Ok(value);
            }
        }
        Err(StateError::Shape(otherwise))
    }
}

/// Walks CBOR without allocating. Each item takes at least a byte, so no length can hold it up.
struct Reader<'a> {
    rest: &'a [u8],
}

impl<'a> Reader<'a> {
    /// The byte that ends an item of indefinite length.
    const BREAK: u8 = 0xff;

    fn item(&mut self, depth: usize) -> Result<Item<'a>> {
        if depth > MAX_STATE_DEPTH {
            return Err(StateError::TooDeep);
        }
        let header = Decoder::from(&mut self.rest).pull();
        let header = header.map_err(|_| StateError::Malformed)?;
        let body = match header {
            Header::Bytes(Some(length)) | Header::Text(Some(length)) => {
                self.rest.split_off(..length).ok_or(StateError::Malformed)?
            }
            Header::Bytes(None) | Header::Text(None) => self.members(None, 1, depth)?,
            Header::Array(count) => self.members(count, 1, depth)?,
            Header::Map(count) => self.members(count, 2, depth)?,
            Header::Tag(_) => return self.item(depth + 1),
            Header::Break => return Err(StateError::Malformed),
            Header::Positive(_) | Header::Negative(_) | Header::Float(_) | Header::Simple(_) => &[],
        };
        Ok(Item { header, body })
    }

    /// Passes over `count` members, or all before a break, and returns their bytes.
    fn members(&mut self, count: Option<usize>, items_each: u8, depth: usize) -> Result<&'a [u8]> {
        let start = self.rest;
        let mut passed = 0;
        while count.map_or(self.rest.first() != Some(&Self::BREAK), |count| {
            passed < count
        }) {
            for _ in 0..items_each {
                self.item(depth + 1)?;
            }
            passed += 1;
        }
        let members = &start[..start.len() - self.rest.len()];
        if count.is_none() {
            self.rest.split_off_first();
        }
        Ok(members)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_that_is_not_utf8_and_indefinite_lengths_are_passed_over() {
        let cbor = b"\xbf\x66Memory\x9f\x62\xe1\x88\x7f\x61a\xff\xc1\x01\xff\
                     \x65State\xa2\x65Flags\x43\xff\x01\x82\x68Language\xf6\xff";
        let state = State::parse(cbor).unwrap();
        assert_eq!(state.user_flags().collect::<Vec<_>>(), [8, 17, 23]);
        assert_eq!(state.language_code, None);
        for length in 0..cbor.len() {
            assert_eq!(State::parse(&cbor[..length]), Err(StateError::Malformed));
        }
    }

    #[test]
    fn no_length_or_depth_is_trusted() {
        for first in [0x5b, 0x7b, 0x9b, 0xbb] {
            let endless = [[first].as_slice(), &[0xff; 8], &[0; 100]].concat();
            assert_eq!(State::parse(&endless), Err(StateError::Malformed));
        }
        for opening in [0x81, 0x9f, 0xa1, 0xc1, 0x5f] {
            let deep = vec![opening; 1_000_000];
            assert_eq!(State::parse(&deep), Err(StateError::TooDeep));
        }
    }

    #[test]
    fn another_shape_is_named() {
        for (cbor, message) in [
            (&b"\x01"[..], "no `State`"),
            (b"\xa1\x65State\xf6", "no `State.Flags`"),
            (b"\xa1\x65State\xa1\x65Flags\x01", "not bytes"),
            (b"\xa1\x65State\xa2\x65Flags\xf6\x68Language\x01", "Code"),
            (b"\xa0\x00", "bytes follow"),
        ] {
            let error = State::parse(cbor).unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }
}

//! A catalogue's quoted strings, which have the escapes of C.

use std::ops::Range;

use encoding_rs::Encoding;

use super::mistake::Cause;

/// The strings of one field, joined.
#[derive(Default)]
pub(super) struct Value {
    text: String,
    /// The bytes of the latest numeric escapes. One character may take several, in several strings.
    escaped: Vec<u8>,
    has_string: bool,
}

impl Value {
    pub(super) fn has_string(&self) -> bool {
        self.has_string
    }

    /// Adds the string that `source` starts with. Gives its length, or the bytes at fault and why.
    pub(super) fn read(
        &mut self,
        source: &str,
        encoding: &'static Encoding,
    ) -> Result<usize, (Range<usize>, Cause)> {
        self.has_string = true;
        let mut rest = source.get(1..).unwrap_or_default();
        loop {
            let start = source.len() - rest.len();
            let (piece, after) = next_piece(rest).ok_or((start..start, Cause::NoClosingQuote))?;
            let end = source.len() - after.len();
            match piece {
                Piece::ClosingQuote => return Ok(end),
                Piece::UnknownEscape => return Err((start..end, Cause::UnknownEscape)),
                Piece::Byte(byte) => self.escaped.push(byte),
                Piece::Character(character) => {
                    self.decode_escaped(encoding)
                        .map_err(|cause| (0..start, cause))?;
                    self.text.push(character);
                }
            }
            rest = after;
        }
    }

    pub(super) fn finish(mut self, encoding: &'static Encoding) -> Result<String, Cause> {
        if !self.has_string {
            return Err(Cause::NoString);
        }
        self.decode_escaped(encoding)?;
        Ok(self.text)
    }

    fn decode_escaped(&mut self, encoding: &'static Encoding) -> Result<(), Cause> {
        if !self.escaped.is_empty() {
            let decoded = encoding
                .decode_without_bom_handling_and_without_replacement(&self.escaped)
                .filter(|decoded| !decoded.contains('\0'));
            self.text += &decoded.ok_or(Cause::EscapedBytes)?;
            self.escaped.clear();
        }
        Ok(())
    }
}

enum Piece {
    Character(char),
    Byte(u8),
    UnknownEscape,
    ClosingQuote,
}

/// The first piece of a string's inside, and what follows it. `None` at the end of the line.
fn next_piece(text: &str) -> Option<(Piece, &str)> {
    let mut characters = text.chars();
    match characters.next()? {
        '"' => return Some((Piece::ClosingQuote, characters.as_str())),
        '\\' => {}
        plain => return Some((Piece::Character(plain), characters.as_str())),
    }
    let escape = characters.as_str();
    let character = match characters.next()? {
        '0'..='7' => return Some(byte(escape, 8, 3)),
        'x' => return Some(byte(characters.as_str(), 16, usize::MAX)),
        'a' => '\x07',
        'b' => '\x08',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'v' => '\x0b',
        literal @ ('"' | '\\' | '\'') => literal,
        _ => return Some((Piece::UnknownEscape, characters.as_str())),
    };
    Some((Piece::Character(character), characters.as_str()))
}

/// The byte that the leading digits of `text` give. As in `msgfmt`, only its low eight bits count.
fn byte(text: &str, radix: u8, max_digits: usize) -> (Piece, &str) {
    let digits = text
        .chars()
        .take(max_digits)
        .map_while(|digit| digit.to_digit(radix.into()));
    let (length, value) = digits.fold((0, 0u8), |(length, value), digit| {
        (length + 1, value.wrapping_mul(radix) | digit as u8)
    });
    match length {
        0 => (Piece::UnknownEscape, text),
        _ => (Piece::Byte(value), &text[length..]),
    }
}

/// The text as a quoted string that [`Value::read`] and gettext read back.
pub(crate) fn quote(text: &str) -> String {
    let spell = |character: char| match character {
        '"' | '\\' | '\n' | '\t' | '\r' => character.escape_default().to_string(),
        _ if character.is_control() => String::from(character)
            .bytes()
            .map(|byte| format!("\\{byte:03o}"))
            .collect(),
        _ => String::from(character),
    };
    format!("\"{}\"", text.chars().map(spell).collect::<String>())
}

//! The one reader of text files.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use vise_engine::Problem;

/// The most bytes in one file.
pub const MAX_FILE_BYTES: u64 = 4 * 1024 * 1024;

/// Why a file gives no text.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TextError {
    /// The operating system could not read the file.
    #[error("the file cannot be read: {0}")]
    Io(#[from] io::Error),
    /// The file is over [`MAX_FILE_BYTES`].
    #[error("the file is over the limit of {MAX_FILE_BYTES} bytes; split it")]
    TooLarge,
    /// The bytes are in a code page that nothing names, or are no text at all.
    #[error(
        "the text is not {expected}, so it is in a legacy code page or damaged; save the file as UTF-8"
    )]
    #[non_exhaustive]
    Encoding {
        /// The encoding that the file claimed or was taken to have.
        expected: &'static str,
        /// The first line that is not in it.
        line: u32,
    },
}

impl TextError {
    /// The error as a problem of the named file.
    pub fn in_file(&self, file: &str) -> Problem {
        let problem = Problem::error(self.to_string()).file(file);
        match self {
            Self::Encoding { line, .. } => problem.line(*line),
            Self::Io(_) | Self::TooLarge => problem,
        }
    }
}

/// Reads a text file: [`read_bytes`], then [`decode`].
pub fn read(path: impl AsRef<Path>) -> Result<String, TextError> {
    decode(&read_bytes(File::open(path)?)?)
}

/// Reads to the end, or to [`MAX_FILE_BYTES`] and no further.
pub fn read_bytes(source: impl Read) -> Result<Vec<u8>, TextError> {
    // Most files fit in this much, which saves the reads that would probe for their size.
    let mut bytes = Vec::with_capacity(2048);
    source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        Err(TextError::TooLarge)
    } else {
        Ok(bytes)
    }
}

/// UTF-8 or UTF-16 as text with no byte-order mark, and with LF for CRLF and CR.
///
/// ```
/// assert_eq!(vise_app::text::decode(b"\xff\xfeH\0i\0\r\0\n\0")?, "Hi\n");
/// assert!(vise_app::text::decode(b"caf\xe9").is_err());
/// # Ok::<(), vise_app::text::TextError>(())
/// ```
pub fn decode(bytes: &[u8]) -> Result<String, TextError> {
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    decode_as(
        bytes,
        marked.or_else(|| unmarked_utf16(bytes)).unwrap_or(UTF_8),
    )
}

pub(crate) fn decode_as(bytes: &[u8], encoding: &'static Encoding) -> Result<String, TextError> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder
        .max_utf8_buffer_length_without_replacement(bytes.len())
        .ok_or(TextError::TooLarge)?;
    let mut text = String::with_capacity(room);
    let (result, _) = decoder.decode_to_string_without_replacement(bytes, &mut text, true);
    let mut text = text.trim_start_matches('\u{feff}').to_owned();
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // No text holds a NUL, but UTF-32 and binary files decode to some.
    match text
        .find('\0')
        .or((result != DecoderResult::InputEmpty).then_some(text.len()))
    {
        Some(offset) => Err(TextError::Encoding {
            expected: encoding.name(),
            line: line_at(&text, offset),
        }),
        None => Ok(text),
    }
}

/// UTF-16 without a mark shows in its high bytes, which for most scripts are control characters:
/// 0x00 for Latin, 0x06 for Arabic, 0x12 for Ethiopic.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let is_high_byte = |byte: &&u8| **byte < 0x14 && !byte.is_ascii_whitespace();
    let count_from = |start| {
        bytes
            .iter()
            .skip(start)
            .step_by(2)
            .filter(is_high_byte)
            .count()
    };
    let (even, odd) = (count_from(0), count_from(1));
    // A stray control character in UTF-8 must not turn the whole file into Chinese.
    let is_utf16 =
        bytes.len().is_multiple_of(2) && even.max(odd) >= 2 && even.max(odd) * 8 >= bytes.len() * 3;
    is_utf16.then_some(if even > odd { UTF_16BE } else { UTF_16LE })
}

/// The line, from 1, that holds a byte.
pub(crate) fn line_at(text: &str, offset: usize) -> u32 {
    1 + text
        .bytes()
        .take(offset)
        .filter(|byte| *byte == b'\n')
        .count() as u32
}

/// The message, with the likely cause added if a word processor has changed the line.
pub(crate) fn explain_typography(message: &str, text: &str, line: u32) -> String {
    let written = text
        .lines()
        .nth(line.saturating_sub(1) as usize)
        .unwrap_or_default();
    match typography_hint(written) {
        Some(hint) => format!("{message}; {hint}"),
        None => message.to_owned(),
    }
}

/// What a word processor has put into a line of code, if anything.
pub(crate) fn typography_hint(line: &str) -> Option<&'static str> {
    if line.contains(['“', '”', '‘', '’', '„']) {
        Some("this line has curly quotes, and code needs straight ones (\" or ')")
    } else if line.contains(['\u{a0}', '\u{202f}']) {
        Some("this line has a no-break space, and code needs a plain one")
    } else {
        None
    }
}

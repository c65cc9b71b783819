//! Splits source text into lines, whatever their endings.

const BYTE_ORDER_MARK: char = '\u{feff}';

/// One line, without its ending.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    pub(crate) text: &'a str,
    /// From 1.
    pub(crate) number: u32,
    /// The byte offset of `text` in the source.
    pub(crate) offset: usize,
}

/// The lines of `source`, which may end in LF, CRLF or CR.
pub(crate) fn lines(source: &str) -> impl Iterator<Item = Line<'_>> {
    let mut rest = source.trim_start_matches(BYTE_ORDER_MARK);
    let mut number = 0u32;
    std::iter::from_fn(move || {
        if rest.is_empty() {
            return None;
        }
        let offset = source.len() - rest.len();
        let (text, tail) = rest.split_at(line_length(rest));
        rest = tail
            .strip_prefix("\r\n")
            .or(tail.get(1..))
            .unwrap_or_default();
        number = number.saturating_add(1);
        Some(Line {
            text,
            number,
            offset,
        })
    })
}

/// The bytes of `text` before its first line ending.
pub(crate) fn line_length(text: &str) -> usize {
    text.bytes()
        .position(|byte| matches!(byte, b'\n' | b'\r'))
        .unwrap_or(text.len())
}

/// Whether a character separates words. Joining two files leaves a byte-order mark inside.
pub(crate) fn is_space(character: char) -> bool {
    character.is_whitespace() || character == BYTE_ORDER_MARK
}

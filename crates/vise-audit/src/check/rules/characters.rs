//! The characters of a text that reach the screen.

/// Stands for the value of a placeholder. It is in the GSM alphabet, and is no letter or digit.
const VALUE: char = '¤';

/// Each character with its line. A template's comments and block tags are left out, and each
/// placeholder is one [`VALUE`].
pub(super) fn shown_characters(text: &str, is_template: bool) -> impl Iterator<Item = (u32, char)> {
    let (mut line, mut hidden_until) = (1, 0);
    text.char_indices().filter_map(move |(offset, character)| {
        let rest = &text[offset..];
        if is_template && offset >= hidden_until && rest.starts_with("{{") {
            let closer = if rest.starts_with("{{!--") {
                "--}}"
            } else {
                "}}"
            };
            if let Some(end) = rest.find(closer) {
                hidden_until = offset + end + closer.len();
                let tag = rest[..end].trim_matches(['{', '~', ' ']);
                let is_block =
                    tag.starts_with(['!', '#', '/', '^']) || tag.split(' ').next() == Some("else");
                return (!is_block).then_some((line, VALUE));
            }
        }
        line += u32::from(character == '\n');
        (offset >= hidden_until).then_some((line, character))
    })
}

/// Whether a character is neither white space nor a mark of zero width.
pub(super) fn is_visible(character: char) -> bool {
    !character.is_whitespace()
        && !matches!(character, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}

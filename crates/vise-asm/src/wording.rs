//! Puts words from the source into messages.

use vise_bytecode::is_unprintable;

/// The most characters of one source word that a message repeats.
const MAX_SHOWN_CHARS: usize = 48;

/// Longer words get no suggestion, since comparing two takes the product of their lengths.
const MAX_COMPARED_BYTES: usize = 64;

/// `word`, short and safe enough for a terminal or a log.
pub(crate) fn shown(word: &str) -> String {
    let mut characters = word.chars();
    let mut shown = String::new();
    for character in characters.by_ref().take(MAX_SHOWN_CHARS) {
        if is_unprintable(character) {
            shown.extend(character.escape_unicode());
        } else {
            shown.push(character);
        }
    }
    if characters.next().is_some() {
        shown.push_str("...");
    }
    shown
}

/// The candidate that `word` is most likely a misspelling of, in any letter case.
///
/// ```
/// assert_eq!(vise_asm::closest("Balnce", ["amount", "balance"]), Some("balance"));
/// assert_eq!(vise_asm::closest("pin", ["amount", "balance"]), None);
/// ```
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if word.len() > MAX_COMPARED_BYTES {
        return None;
    }
    let word = word.to_lowercase();
    let most_edits = word.chars().count().div_ceil(3);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(word.len()) <= most_edits)
        .map(|candidate| {
            (
                strsim::osa_distance(&word, &candidate.to_lowercase()),
                candidate,
            )
        })
        .filter(|&(edits, _)| edits <= most_edits)
        .min_by_key(|&(edits, _)| edits)
        .map(|(_, candidate)| candidate)
}

//! A screen as the phone and the meter show it.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use vise_engine::{FaultKind, Layout};
use vise_render::{RenderError, gsm};

use crate::turn::Turn;

/// A text needs UCS-2 for its own sake if one of so many letters is outside the GSM alphabet.
const LETTERS_PER_FOREIGN_LETTER: usize = 10;

/// The screen that a turn showed, if it showed one.
pub(crate) fn shown(layout: &Layout, turn: &Turn) -> Option<Value> {
    Some(describe(layout, &turn.result.as_ref().ok()?.text))
}

/// The screen that did not fit, if that was the turn's fault.
pub(crate) fn overflowing(layout: &Layout, turn: &Turn) -> Option<Value> {
    let text = turn.overflowing_text.as_deref()?;
    let mut screen = describe(layout, text);
    let (usage, fitting) = match &turn.result.as_ref().err()?.kind {
        FaultKind::Screen(RenderError::Overflow(usage)) => {
            (usage, fitting_characters(layout, text))
        }
        FaultKind::Screen(RenderError::MenuOverflow(usage)) => (usage, text.chars().count()),
        _ => return None,
    };
    // Of a paged screen, the fault counts only what one page must hold.
    (screen["used"], screen["limit"]) = (json!(usage.used), json!(usage.limit));
    screen["fitting"] = json!(fitting);
    Some(screen)
}

fn describe(layout: &Layout, text: &str) -> Value {
    let usage = layout.measure(text);
    let is_other_script = is_other_script(text);
    let characters: BTreeSet<char> = text.chars().collect();
    let costly = characters
        .into_iter()
        .filter(|character| !is_other_script && gsm::septets(*character) != Some(1));
    let costly = costly.map(|character| {
        json!({ "character": character, "septets": gsm::septets(character), "instead": gsm::plain_equivalent(character) })
    });
    json!({
        "text": text,
        "used": usage.used,
        "limit": usage.limit,
        "unit": usage.encoding.to_string(),
        "isOtherScript": is_other_script,
        "costly": costly.collect::<Vec<_>>(),
    })
}

/// Whether the text is written in letters that the GSM alphabet lacks, rather than spoilt by a stray character.
fn is_other_script(text: &str) -> bool {
    let is_foreign = |letter: &char| gsm::septets(*letter).is_none();
    let letters = || text.chars().filter(|character| character.is_alphabetic());
    let mut words = text.split(|character: char| !character.is_alphabetic());
    let has_foreign_word = words
        .any(|word| word.chars().count() > 1 && word.chars().all(|letter| is_foreign(&letter)));
    let foreign = letters().filter(is_foreign).count();
    has_foreign_word || foreign > 1 && foreign * LETTERS_PER_FOREIGN_LETTER >= letters().count()
}

/// How many characters from the start of a text fit, in the encoding that all of it needs.
fn fitting_characters(layout: &Layout, text: &str) -> usize {
    let whole = layout.measure(text);
    let ends: Vec<usize> = text
        .char_indices()
        .map(|(at, last)| at + last.len_utf8())
        .collect();
    ends.partition_point(|end| {
        let (start, usage) = (&text[..*end], layout.measure(&text[..*end]));
        let used = match usage.encoding == whole.encoding {
            true => usage.used,
            false => start.encode_utf16().count(),
        };
        whole.limit.is_none_or(|limit| used <= limit)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_script_is_told_from_a_stray_character() {
        for text in [
            "ሰላም\n1:Nairobi\n2:Mombasa\n3:Kisumu",
            "Баланс: 50",
            "Ẹ káàbọ̀ sí ilé",
            "余额 5",
        ] {
            assert!(is_other_script(text), "{text}");
        }
        // The last has a Cyrillic letter that looks like a Latin one.
        for text in ["Farmers’ shop", "Paid 👍", "Olá", "5 – 10", "P\u{430}y"] {
            assert!(!is_other_script(text), "{text}");
        }
    }

    #[test]
    fn a_late_character_halves_the_room_of_all_the_text() {
        let mut layout = Layout::default();
        layout.unit = vise_engine::Unit::Gsm;
        assert_eq!(fitting_characters(&layout, &"a".repeat(170)), 160);
        assert_eq!(fitting_characters(&layout, &("a".repeat(100) + "’")), 70);
    }
}

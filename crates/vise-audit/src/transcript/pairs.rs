//! Lists of names with values, as in `county: ksm; age: 41`.

use vise_state::SavedForm;

use super::pattern::{escape_exactly, unescape};

/// Each name with its value, which is still escaped. A name alone has an empty value.
pub(super) fn read(written: &str) -> Vec<(String, &str)> {
    let pairs = written.split(';').filter(|pair| !pair.trim().is_empty());
    let pairs = pairs.map(|pair| pair.split_once(':').unwrap_or((pair, "")));
    pairs
        .map(|(name, value)| (unescape(name.trim()), value.trim()))
        .collect()
}

pub(super) fn write<'a>(pairs: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
    let pair = |(name, value)| {
        format!("{}: {}", escape_with(name, ":;|"), escape_with(value, ";|"))
            .trim_end()
            .to_owned()
    };
    pairs.into_iter().map(pair).collect::<Vec<_>>().join("; ")
}

/// Escapes a text, and also these characters, which have a meaning where it stands.
pub(super) fn escape_with(text: &str, special: &str) -> String {
    let escape = |character: char| match special.contains(character) {
        true => format!("{{U+{:04X}}}", u32::from(character)),
        false => character.to_string(),
    };
    escape_exactly(text).chars().map(escape).collect()
}

/// A submission, as it follows `saved`.
pub(super) fn write_form(saved: &SavedForm) -> String {
    let answers = write(
        saved
            .answers
            .iter()
            .map(|(name, value)| (name.as_str(), value.as_str())),
    );
    if answers.is_empty() {
        saved.form.clone()
    } else {
        format!("{} = {answers}", saved.form)
    }
}

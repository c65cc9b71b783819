//! Makes a value fit: cuts it to its size, and spells it in Latin letters where that is the only way.

use std::borrow::Cow;

use unicode_segmentation::UnicodeSegmentation;

use crate::size::{Budget, Cost};
use crate::{Unit, gsm};

/// What ends a text that was cut.
pub(crate) const ELLIPSIS: &str = "..";

/// The letters in which values are shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Script {
    AsGiven,
    Latin,
}

impl Unit {
    /// A value as it is shown under a size: whole, or cut with `..` at its end. A number that the
    /// cut would split is dropped. The size counts bytes, or under `gsm` the value's septets or
    /// UTF-16 units; 0 is no limit.
    ///
    /// ```
    /// use vise_render::Unit;
    ///
    /// assert_eq!(Unit::Gsm.cut("Bartholomew", 6), "Bart..");
    /// assert_eq!(Unit::Gsm.cut("KES 1,500,000", 10), "KES ..");
    /// assert_eq!(Unit::Gsm.cut("አበበ ቢቂላ", 7), "አበበ ቢቂላ");
    /// ```
    pub fn cut(self, text: &str, size: u32) -> Cow<'_, str> {
        let text = match self {
            Self::Bytes => Cow::Borrowed(text),
            Self::Gsm => gsm::compose(text),
        };
        let budget = Budget::of_value(size, self);
        if size == 0 || budget.holds(budget.cost(&text)) {
            return text;
        }
        // A size of 1 has room for half of the mark.
        Cow::Owned(cut_beside(&text, budget, Cost::default()).unwrap_or_else(|| ".".to_owned()))
    }

    /// Whether every character of a text takes the least room that this unit knows.
    pub(crate) fn is_plain(self, text: &str) -> bool {
        match self {
            Self::Bytes => text.is_ascii(),
            Self::Gsm => text
                .chars()
                .all(|character| gsm::septets(character).is_some()),
        }
    }

    pub(crate) fn fit(self, text: &str, size: u32, script: Script) -> Cow<'_, str> {
        if script == Script::AsGiven || self.is_plain(text) {
            return self.cut(text, size);
        }
        Cow::Owned(self.cut(&self.latin(text), size).into_owned())
    }

    /// The text in characters that are all [plain](Self::is_plain). It is empty only if the text is.
    pub(crate) fn latin(self, text: &str) -> String {
        let mut latin = String::with_capacity(text.len());
        for character in gsm::transliterate(text).chars() {
            if self.is_plain(character.encode_utf8(&mut [0; char::MAX_LEN_UTF8])) {
                latin.push(character);
            } else {
                let letters = any_ascii::any_ascii_char(character).chars();
                latin.extend(
                    letters
                        .map(|letter| if letter == '`' { '\'' } else { letter })
                        .filter(|letter| !letter.is_control()),
                );
            }
        }
        if latin.is_empty() && !text.is_empty() {
            latin.push('?');
        }
        latin
    }
}

/// The longest start of a text that fits beside `fixed` with `..` after it, or `None` if the mark alone does not.
pub(crate) fn cut_beside(text: &str, budget: Budget, fixed: Cost) -> Option<String> {
    let mut cost = fixed + budget.cost(ELLIPSIS);
    let mut end = budget.holds(cost).then_some(0)?;
    // A longer start can fit where a shorter one did not, because its encoding may differ.
    for (at, cluster) in text.grapheme_indices(true) {
        cost = cost + budget.cost(cluster);
        if budget.is_beyond_reach(cost) {
            break;
        } else if budget.holds(cost) && !splits_number(text, at + cluster.len()) {
            end = at + cluster.len();
        }
    }
    Some([&text[..end], ELLIPSIS].concat())
}

/// A number is digits with any `,` or `.` between them.
fn splits_number(text: &str, at: usize) -> bool {
    let is_mark = |character| matches!(character, ',' | '.');
    let (before, after) = text.split_at(at);
    before.trim_end_matches(is_mark).ends_with(char::is_numeric)
        && after
            .trim_start_matches(is_mark)
            .starts_with(char::is_numeric)
}

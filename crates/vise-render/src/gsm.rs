//! The GSM 03.38 default alphabet, and ways to stay inside it.

use std::borrow::Cow;

use unicode_normalization::char::{decompose_compatible, is_combining_mark};
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

/// How many septets a character takes, or `None` if the alphabet lacks it.
///
/// ```
/// use vise_render::gsm::septets;
/// assert_eq!([septets('é'), septets('€'), septets('ç')], [Some(1), Some(2), None]);
/// ```
#[inline(always)]
pub fn septets(character: char) -> Option<usize> {
    match character {
        '\x0c' | '^' | '{' | '}' | '\\' | '[' | '~' | ']' | '|' | '€' => Some(2),
        '`' => None,
        '\n' | '\r' | ' '..='z' => Some(1),
        _ => "£¥èéùìòÇØøÅåΔΦΓΛΩΠΨΣΘΞÆæßÉ¤¡ÄÖÑÜ§¿äöñüà"
            .contains(character)
            .then_some(1),
    }
}

/// GSM text that can stand in for a character outside the alphabet.
///
/// ```
/// use vise_render::gsm::plain_equivalent;
/// assert_eq!(plain_equivalent('’').as_deref(), Some("'"));
/// assert_eq!(plain_equivalent('ç').as_deref(), Some("c"));
/// assert_eq!(plain_equivalent('ሰ'), None);
/// ```
pub fn plain_equivalent(character: char) -> Option<Cow<'static, str>> {
    let plain = match character {
        '‘' | '’' | '‚' | '‛' | '′' | '`' | '´' | 'ʼ' | '‹' | '›' => "'",
        '“' | '”' | '„' | '‟' | '″' | '«' | '»' => "\"",
        '‐'..='―' | '−' => "-",
        '•' | '·' => "*",
        '\t' => " ",
        '\u{ad}' | '\u{200b}' | '\u{2060}' | '\u{feff}' | '\u{300}'..='\u{36f}' => "",
        '×' => "x",
        '÷' | '⁄' => "/",
        '¢' => "c",
        '₦' => "NGN",
        '₵' => "GHS",
        '₹' => "INR",
        'œ' => "oe",
        'Œ' => "OE",
        'ɛ' | 'ə' => "e",
        'Ɛ' | 'Ə' => "E",
        'ɔ' => "o",
        'Ɔ' => "O",
        'ŋ' => "ng",
        'Ŋ' => "NG",
        'ɓ' => "b",
        'Ɓ' => "B",
        'ɗ' | 'ɖ' | 'đ' => "d",
        'Ɗ' | 'Ɖ' | 'Đ' => "D",
        'ƙ' => "k",
        'Ƙ' => "K",
        'ı' => "i",
        'ł' => "l",
        'Ł' => "L",
        _ => return without_accents(character).map(Cow::Owned),
    };
    Some(Cow::Borrowed(plain))
}

fn without_accents(character: char) -> Option<String> {
    let mut plain = String::new();
    decompose_compatible(character, |part| {
        if !is_combining_mark(part) {
            plain.push(part);
        }
    });
    (!plain.is_empty() && plain.chars().all(|part| septets(part).is_some())).then_some(plain)
}

/// The text with each combining accent joined to its letter, as it is sent under the `gsm` unit.
pub fn compose(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc_quick(text.chars()) == IsNormalized::Yes {
        Cow::Borrowed(text)
    } else {
        Cow::Owned(text.nfc().collect())
    }
}

/// Each currency's sign and code, and the letters that people write before the sign.
const CURRENCIES: [(char, &str, &[&str]); 4] = [
    ('₦', "NGN", &["NGN", "N"]),
    ('₵', "GHS", &["GHS", "GHC", "GH"]),
    ('¢', "GHS", &["GHS", "GH"]),
    ('₹', "INR", &["INR", "Rs"]),
];

/// The composed text, with a plain equivalent for each foreign character that has one.
pub(crate) fn transliterate(text: &str) -> Cow<'_, str> {
    let mut plain = String::with_capacity(text.len());
    for character in compose(text).chars() {
        if septets(character).is_some() {
            plain.push(character);
        } else if let Some((start, code)) = currency_before(&plain, character) {
            plain.replace_range(start..start + plain[start..].trim_end().len(), code);
        } else if let Some(equivalent) = plain_equivalent(character) {
            plain.push_str(&equivalent);
        } else {
            plain.push(character);
        }
    }
    Cow::Owned(plain)
}

/// If the text ends with a word for the sign's currency: where that word starts, and the currency's code.
fn currency_before(text: &str, sign: char) -> Option<(usize, &'static str)> {
    let (_, code, words) = CURRENCIES.iter().find(|(known, ..)| *known == sign)?;
    let end = text.strip_suffix(' ').unwrap_or(text);
    let start = end.trim_end_matches(char::is_alphabetic).len();
    let word = &end[start..];
    // A lone letter before a space is more likely a word of the sentence.
    let is_attached = end.len() == text.len() || word.len() > 1;
    (is_attached && words.iter().any(|known| known.eq_ignore_ascii_case(word)))
        .then_some((start, code))
}

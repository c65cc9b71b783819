use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// A language, read from an ISO 639-1, 639-2 or 639-3 code in any letter case.
///
/// ```
/// let french: vise_state::Language = "FRE".parse()?;
/// assert_eq!(french.code(), "fra");
/// # Ok::<(), vise_state::UnknownLanguage>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Language(isolang::Language);

/// The text is no language code. The text itself is left out, since it may be a subscriber's input.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("not a language; use an ISO 639 code such as `eng`, `swa` or `fr`")]
#[non_exhaustive]
pub struct UnknownLanguage;

/// The ISO 639-2 bibliographic codes, which isolang lacks, with their 639-3 twins.
#[rustfmt::skip]
const BIBLIOGRAPHIC: [(&str, &str); 20] = [
    ("alb", "sqi"), ("arm", "hye"), ("baq", "eus"), ("bur", "mya"), ("chi", "zho"),
    ("cze", "ces"), ("dut", "nld"), ("fre", "fra"), ("geo", "kat"), ("ger", "deu"),
    ("gre", "ell"), ("ice", "isl"), ("mac", "mkd"), ("mao", "mri"), ("may", "msa"),
    ("per", "fas"), ("rum", "ron"), ("slo", "slk"), ("tib", "bod"), ("wel", "cym"),
];

impl Language {
    /// The ISO 639-3 code.
    pub fn code(self) -> &'static str {
        self.0.to_639_3()
    }
}

impl FromStr for Language {
    type Err = UnknownLanguage;

    fn from_str(code: &str) -> Result<Self, UnknownLanguage> {
        let language = match code.len() {
            2 => isolang::Language::from_639_1(&code.to_ascii_lowercase()),
            3 => {
                let code = code.to_ascii_lowercase();
                isolang::Language::from_639_3(&code).or_else(|| {
                    let (_, twin) = BIBLIOGRAPHIC.iter().find(|(old, _)| *old == code)?;
                    isolang::Language::from_639_3(twin)
                })
            }
            _ => None,
        };
        language.map(Self).ok_or(UnknownLanguage)
    }
}

impl Ord for Language {
    fn cmp(&self, other: &Self) -> Ordering {
        self.code().cmp(other.code())
    }
}

impl PartialOrd for Language {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.code())
    }
}

impl fmt::Debug for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.code())
    }
}

impl Serialize for Language {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.code())
    }
}

impl<'de> Deserialize<'de> for Language {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_str(CodeVisitor)
    }
}

struct CodeVisitor;

impl de::Visitor<'_> for CodeVisitor {
    type Value = Language;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an ISO 639 language code")
    }

    fn visit_str<E: de::Error>(self, code: &str) -> Result<Language, E> {
        code.parse().map_err(E::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_code_becomes_639_3() {
        for (written, kept) in [("sw", "swa"), ("SW", "swa"), ("Swa", "swa")]
            .into_iter()
            .chain(BIBLIOGRAPHIC)
        {
            assert_eq!(written.parse::<Language>().unwrap().code(), kept);
        }
    }

    #[test]
    fn other_text_is_refused() {
        for text in ["", "e", "é", "qq", "123", "english", "en-GB"] {
            assert_eq!(text.parse::<Language>(), Err(UnknownLanguage), "{text}");
        }
    }
}

use std::borrow::Cow;

use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, WINDOWS_1252};
use serde::Deserialize;

/// A character set in which ASCII stands for itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Charset {
    encoding: &'static Encoding,
    /// The library takes ASCII and Latin-1 for Windows-1252, which has more characters than they do.
    highest: char,
}

impl Charset {
    pub(crate) const UTF_8: Self = Self {
        encoding: UTF_8,
        highest: char::MAX,
    };
    pub(crate) const LATIN_1: Self = Self {
        encoding: WINDOWS_1252,
        highest: '\u{ff}',
    };

    pub(crate) fn named(label: &str) -> Option<Self> {
        let encoding = Encoding::for_label(label.as_bytes())?;
        let highest = match label.to_ascii_lowercase() {
            label if encoding != WINDOWS_1252 || label.contains("1252") => char::MAX,
            label if label.contains("ascii") => '\u{7f}',
            _ => Self::LATIN_1.highest,
        };
        (encoding.output_encoding() == encoding && encoding != ISO_2022_JP)
            .then_some(Self { encoding, highest })
    }

    pub(crate) fn name(self) -> String {
        match self.highest {
            '\u{7f}' => "us-ascii".into(),
            '\u{ff}' => "iso-8859-1".into(),
            _ => self.encoding.name().to_ascii_lowercase(),
        }
    }

    pub(crate) fn has(self, character: char) -> bool {
        let is_mapped = || !self.encoding.encode(character.encode_utf8(&mut [0; 4])).2;
        character <= self.highest && (self == Self::UTF_8 || is_mapped())
    }

    /// Bytes that stand for no character become U+FFFD.
    pub(crate) fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        self.encoding.decode_without_bom_handling(bytes).0
    }

    pub(crate) fn encode(self, text: String) -> Vec<u8> {
        if self == Self::UTF_8 {
            text.into_bytes()
        } else {
            self.encoding.encode(&text).0.into_owned()
        }
    }
}

impl TryFrom<String> for Charset {
    type Error = String;

    fn try_from(label: String) -> Result<Self, String> {
        Self::named(&label).ok_or_else(|| {
            format!("{label:?} is no charset that can be used; give one that extends ASCII, such as \"utf-8\", \"iso-8859-1\" or \"windows-1256\"")
        })
    }
}

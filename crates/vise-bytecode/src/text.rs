use std::{fmt, ops::Deref};

/// A string operand: 1 to 255 bytes of UTF-8, so that it can always be encoded.
///
/// ```
/// use vise_bytecode::Text;
///
/// assert_eq!(Text::new("balance").unwrap().as_str(), "balance");
/// assert!(Text::new("").is_err());
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Text(Box<str>);

impl Text {
    /// The most bytes that a text holds, since one byte gives its length.
    pub const MAX_BYTES: usize = u8::MAX as usize;

    /// Takes `text` if it is neither empty nor over [`Text::MAX_BYTES`].
    pub fn new(text: impl Into<String>) -> Result<Self, TextError> {
        let text = text.into();
        match text.len() {
            0 => Err(TextError::Empty),
            1..=Self::MAX_BYTES => Ok(Self(text.into())),
            length => Err(TextError::TooLong { length }),
        }
    }

    /// The text as a string slice.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Whether assembly takes this as a node or symbol name: ASCII letters, digits and `_`.
    pub fn is_name(&self) -> bool {
        self.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_')
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl AsRef<str> for Text {
    fn as_ref(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}

/// Why a string cannot be a [`Text`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TextError {
    /// The string has no bytes.
    #[error("the text is empty")]
    Empty,
    /// The string is over [`Text::MAX_BYTES`].
    #[error("the text has {length} bytes, and the most is {}", Text::MAX_BYTES)]
    TooLong {
        /// Its length in bytes.
        length: usize,
    },
}

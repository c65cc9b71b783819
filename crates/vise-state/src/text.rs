use std::fmt;
use std::ops::Deref;

use compact_str::CompactString;

/// The content of a loaded value. A short one is restored from a record without allocating.
/// `Debug` gives only its length, since it may be a PIN.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct ValueText(CompactString);

impl ValueText {
    /// The text.
    #[inline]
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Deref for ValueText {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        &self.0
    }
}

impl From<String> for ValueText {
    #[inline]
    fn from(text: String) -> Self {
        Self(CompactString::from_string_buffer(text))
    }
}

impl From<&str> for ValueText {
    #[inline]
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl fmt::Debug for ValueText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes", self.len())
    }
}

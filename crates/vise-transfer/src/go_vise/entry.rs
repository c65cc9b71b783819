//! One go-vise entry in vise's terms.

use serde::{Deserialize, Serialize};

use crate::hex;

/// The longest key or value that is read from a go-vise store.
pub const MAX_ENTRY_BYTES: usize = 4 * 1024 * 1024;

/// Starts an imported id, name or value that is given in lower-case hexadecimal.
///
/// vise's data is text and go-vise's is bytes. Bytes that are not UTF-8 take this form. So does
/// text that itself starts with the prefix, so that the original can always be recovered.
pub const HEX_PREFIX: &str = "hex:";

/// The order of the fields is the order of the sort: a subscriber's entries come together, and of
/// two that disagree, the first is kept.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Entry {
    /// The session id, as a server would give it.
    pub(super) id: String,
    /// go-vise's id, if that is written differently.
    pub(super) other_spelling: Option<String>,
    /// The source's place among those that were given.
    pub(super) source: usize,
    pub(super) content: Content,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Content {
    State {
        flags: Vec<u32>,
        language: Option<vise_state::Language>,
    },
    Data {
        name: String,
        value: String,
    },
}

impl Entry {
    /// About how much memory the entry takes.
    pub(super) fn memory_bytes(&self) -> usize {
        /// What the allocator adds to an entry's few small allocations.
        const OVERHEAD: usize = 64;
        let content = match &self.content {
            Content::State { flags, .. } => size_of_val(flags.as_slice()),
            Content::Data { name, value } => name.len() + value.len(),
        };
        size_of::<Self>() + OVERHEAD + 2 * self.id.len() + content
    }
}

/// The bytes as text, in hexadecimal where they need it.
pub(super) fn to_text(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(text) if !text.starts_with(HEX_PREFIX) => text.to_owned(),
        _ => [HEX_PREFIX, &hex::encode(bytes)].concat(),
    }
}

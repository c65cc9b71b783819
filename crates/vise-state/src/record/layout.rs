//! The order of a dialog's parts on its tape. A list is its length, then its items.
//!
//! 1. the stack: a list of node names
//! 2. a list of values: symbol, four times the frame plus the marks, size, text
//! 3. the pending code, then the menu: a list of places each
//! 4. the page, then the marks that say which of these follow: the next entry's place, the previous
//!    entry's place, a failure's symbol and status, a farewell's text
//! 5. one fingerprint of the code of every node that was named
//!
//! A place is twice an instruction's index; if it is not in the current node, one more, and the node's name.

/// A value's marks.
pub(super) const EXPOSED: u32 = 1;
pub(super) const LAST_LOADED: u32 = 2;

/// A dialog's marks.
pub(super) const HAS_NEXT_PAGE: u32 = 1;
pub(super) const MENU_IS_SINK: u32 = 2;
pub(super) const NEXT_ENTRY: u32 = 4;
pub(super) const PREVIOUS_ENTRY: u32 = 8;
pub(super) const INVALID_INPUT: u32 = 16;
pub(super) const REFUSED_INPUT: u32 = 32;
pub(super) const FAILURE: u32 = 64;
pub(super) const FAREWELL: u32 = 128;

/// Adds one node's fingerprint to those before it. Changing any one of them changes the result.
#[inline]
pub(super) fn combine(so_far: u64, node: u64) -> u64 {
    so_far.rotate_left(5).wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ node
}

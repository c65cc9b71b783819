/// The most subscribers whose sessions and histories are kept.
pub(crate) const MAX_SUBSCRIBERS: usize = 16;

/// The most turns that a subscriber's history keeps. The oldest go first.
pub(crate) const MAX_TURNS: usize = 200;

/// The most characters in a transcript's name.
pub(crate) const MAX_NAME_LENGTH: usize = 64;

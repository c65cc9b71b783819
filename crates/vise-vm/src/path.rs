//! The hash of the way that a dialog has taken, and the idempotency keys that come from it.

use vise_state::Session;
use xxhash_rust::xxh3::{xxh3_64_with_seed, xxh3_128_with_seed};

/// Adds one step to the session's path. A step is never text that may be secret.
pub(crate) fn extend(session: &mut Session, step: &[u8]) {
    session.path = xxh3_64_with_seed(step, session.path);
}

/// The seed of a key that is new in every turn, even where the path is the same.
pub(crate) fn seed_of_turn(session: &Session, step: u32) -> u64 {
    let place = u128::from(session.turns) << 32 | u128::from(step);
    xxh3_64_with_seed(&place.to_le_bytes(), session.path)
}

/// The key of one thing that a dialog does, from its [seed](crate::Vm::key_seed).
///
/// The id of the session's [`PhoneCall`](vise_state::PhoneCall) keeps it apart from the keys of a
/// session that was deleted or never stored.
pub fn idempotency_key(session: &Session, seed: u64) -> u128 {
    let call = session.call.as_ref().map_or("", |call| &call.id);
    let text = format!("{} {} {call}", session.id().len(), session.id());
    xxh3_128_with_seed(text.as_bytes(), seed)
}

//! The session, its stored record and the store traits.

pub mod store;

//! Walks an application and reports what can go wrong.

pub mod transcript;

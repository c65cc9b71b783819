//! Reads typed answers. Nothing is guessed: input that could mean two things is refused.

mod amount;
mod date;
mod kind;
mod pattern;
mod phone;
mod question;

pub(crate) use kind::Type;
pub(crate) use pattern::Pattern;
pub(crate) use question::{Locale, Question};

/// What is wrong with a type or a pattern as it is written, and what to do.
pub(crate) type Complaint = (String, String);

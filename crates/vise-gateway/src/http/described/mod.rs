//! Gateways that `vise.toml` describes.

mod condition;
mod description;
mod escape;
mod format;
mod replies;
mod template;

pub use description::Description;
pub(crate) use format::Described;

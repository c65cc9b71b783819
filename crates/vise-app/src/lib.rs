#![doc = include_str!("../README.md")]

pub mod catalogue;
mod config;
mod files;
mod flags;
mod folder;
mod labels;
mod load;
mod locale;
#[cfg(feature = "lua")]
mod lua;
mod misnamed;
mod role;
pub mod text;

pub use config::parse_toml;
pub use files::{MAX_FILES, MAX_FOLDER_BYTES, is_ignored};
pub use flags::read_flags;
pub use folder::{Folder, load};

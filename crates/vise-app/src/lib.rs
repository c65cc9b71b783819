#![doc = include_str!("../README.md")]

mod build;
pub mod catalogue;
mod config;
mod extract;
mod files;
mod flags;
mod flows;
mod folder;
#[cfg(feature = "lua")]
mod http;
mod labels;
mod lists;
mod locale;
mod locale_files;
#[cfg(feature = "lua")]
mod lua;
mod misnamed;
mod role;
mod scripts;
mod spec;
mod table;
pub mod text;

pub use config::parse_toml;
pub use extract::ScreenRoom;
pub use files::{MAX_FILES, MAX_FOLDER_BYTES, is_ignored};
pub use flags::read_flags;
pub use folder::{Folder, load};
#[cfg(feature = "lua")]
pub use http::Network;
pub use spec::{MissingValue, SessionSpec};

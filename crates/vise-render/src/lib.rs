#![doc = include_str!("../README.md")]

mod content;
mod draw;
mod fit;
pub mod gsm;
mod layout;
mod paging;
mod prompt;
mod render;
mod size;
mod template;
mod worst;

pub use content::{Content, ErrorLine, Value};
pub use layout::{Layout, Page, RenderError};
pub use prompt::{Phrase, Prompt, PromptKind};
pub use size::{Encoding, Unit, UnknownUnit, Usage};
pub use template::{Placeholder, Template, TemplateError};
pub use worst::{Bound, Outline, Share, WorstCase};

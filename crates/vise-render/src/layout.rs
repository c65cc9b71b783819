use std::ops::Range;

use crate::{Unit, Usage};

/// The room that screens have, and how pages use it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// The most that a screen may take; 0 for no limit. The default is 160.
    pub size: u32,
    /// How the size is counted.
    pub unit: Unit,
    /// The most that a page's menu and browse entries may take; 0 for no limit of their own.
    pub menu_size: u32,
    /// Whether every page of a paged menu has the template, or only the first.
    pub repeat_template: bool,
    /// Under the `gsm` unit, whether a screen that cannot fit otherwise is sent in plain equivalents.
    pub transliterate: bool,
}

impl Default for Layout {
    fn default() -> Self {
        Self {
            size: 160,
            unit: Unit::Bytes,
            menu_size: 0,
            repeat_template: true,
            transliterate: false,
        }
    }
}

/// One page of a screen.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Page {
    /// The text to send.
    pub text: String,
    /// Which page this is, from 0.
    pub index: u32,
    /// Whether a page follows.
    pub has_next: bool,
    /// Where in the text the detail of the error line is, if there was room for it.
    pub error_detail: Option<Range<usize>>,
    /// Whether a menu entry had to be split, on this page or one before it.
    pub(crate) splits_entry: bool,
}

/// Why a screen cannot be drawn.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RenderError {
    /// What a page must hold is over the size.
    #[error(
        "the screen does not fit: it needs {0}; shorten it, or page it with a size-0 `LOAD` or `MSINK`"
    )]
    Overflow(Usage),
    /// A page's entries are over [`Layout::menu_size`].
    #[error("the menu does not fit `max_size`: it needs {0}; shorten it, or page it with `MSINK`")]
    MenuOverflow(Usage),
    /// Two things on the screen ask to be paged.
    #[error(
        "the screen has two sinks, and only one can be paged; give one `LOAD` a size, or remove `MSINK`"
    )]
    TwoSinks,
    /// A screen that waits for input has no text.
    #[error("the screen is empty, and the dialog goes on; give the node a template or a menu")]
    Empty,
    /// No value was given for a placeholder.
    #[error("the template shows `{0}`, which is not exposed; add `MAP {0}` before the `HALT`")]
    Unexposed(String),
}

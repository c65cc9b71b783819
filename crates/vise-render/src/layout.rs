use std::borrow::Cow;
use std::ops::Range;

use crate::draw::draw;
use crate::size::Budget;
use crate::{Content, Unit, Usage, gsm};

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

impl Layout {
    /// Draws one page. An index past the end gives the last page.
    pub fn render(&self, content: &Content<'_>, page: u32) -> Result<Page, RenderError> {
        match self.unit {
            Unit::Bytes => draw(self, Unit::Bytes, content, page, |text| Cow::Borrowed(text)),
            Unit::Gsm => self.render_gsm(content, page),
        }
    }

    fn render_gsm(&self, content: &Content<'_>, page: u32) -> Result<Page, RenderError> {
        let draw_with =
            |spell: fn(&str) -> Cow<'_, str>, page| draw(self, Unit::Gsm, content, page, spell);
        // Reaching the last page tries them all. They must share one spelling, or their breaks would not meet.
        let needs_plain = self.transliterate
            && matches!(
                draw_with(gsm::compose, u32::MAX),
                Err(RenderError::Overflow(_) | RenderError::MenuOverflow(_))
            );
        draw_with(
            if needs_plain {
                gsm::transliterate
            } else {
                gsm::compose
            },
            page,
        )
    }

    /// How much of the size a text takes.
    ///
    /// ```
    /// let mut layout = vise_render::Layout::default();
    /// layout.unit = vise_render::Unit::Gsm;
    /// assert_eq!(layout.measure("5 €").to_string(), "4 of 160 septets");
    /// assert_eq!(layout.measure("ሰላም").to_string(), "3 of 70 UCS-2 units");
    /// ```
    pub fn measure(&self, text: &str) -> Usage {
        let budget = Budget::new(self.size, self.unit);
        match self.unit {
            Unit::Bytes => budget.usage(budget.cost(text)),
            Unit::Gsm => budget.usage(budget.cost(&gsm::compose(text))),
        }
    }
}

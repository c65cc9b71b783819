//! Chooses the spelling in which a screen fits, and draws it.

use std::borrow::Cow;

use crate::draw::draw;
use crate::fit::Script;
use crate::size::Budget;
use crate::{Content, Encoding, Layout, Page, RenderError, Unit, Usage, Value, gsm};

type Drawn = Result<Page, RenderError>;

impl Layout {
    /// Draws one page. An index past the end gives the last page.
    pub fn render(&self, content: &Content<'_>, page: u32) -> Result<Page, RenderError> {
        if !content.fits_values {
            return self.render_as_given(content, page);
        }
        let mut texts = content
            .values
            .iter()
            .map(|value| value.text)
            .chain(content.closing);
        let is_plain = texts.all(|text| self.unit.is_plain(text));
        self.in_fitting_script(is_plain, page, |script, page| {
            let fit =
                |value: &Value<'_>| self.unit.fit(value.text, value.size, script).into_owned();
            let texts: Vec<String> = content.values.iter().map(fit).collect();
            let values = content.values.iter().zip(&texts);
            let values: Vec<_> = values
                .map(|(value, text)| Value { text, ..*value })
                .collect();
            let closing = content.closing.map(|text| self.unit.fit(text, 0, script));
            let fitted = Content {
                values: &values,
                closing: closing.as_deref(),
                ..*content
            };
            self.render_as_given(&fitted, page)
        })
    }

    /// Draws values as they are given, unless only Latin letters let the screen fit.
    pub(crate) fn in_fitting_script(
        &self,
        is_plain: bool,
        page: u32,
        draw: impl Fn(Script, u32) -> Drawn,
    ) -> Drawn {
        // Reaching the last page tries them all. They must share one script, or their breaks would not meet.
        let needs_latin = !is_plain
            && match draw(Script::AsGiven, u32::MAX) {
                // Sixteen-bit text can leave room for just a few letters of each row.
                Ok(last) if last.splits_entry => draw(Script::Latin, u32::MAX).is_ok_and(|latin| {
                    !latin.splits_entry && self.measure(&latin.text).encoding == Encoding::Gsm7
                }),
                drawn => overflows(&drawn),
            };
        draw(
            if needs_latin {
                Script::Latin
            } else {
                Script::AsGiven
            },
            page,
        )
    }

    pub(crate) fn render_as_given(&self, content: &Content<'_>, page: u32) -> Drawn {
        if self.unit == Unit::Bytes {
            return draw(self, content, page, |text| Cow::Borrowed(text));
        }
        let needs_plain =
            self.transliterate && overflows(&draw(self, content, u32::MAX, gsm::compose));
        let spell: fn(&str) -> Cow<'_, str> = if needs_plain {
            gsm::transliterate
        } else {
            gsm::compose
        };
        draw(self, content, page, spell)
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

fn overflows(drawn: &Drawn) -> bool {
    matches!(
        drawn,
        Err(RenderError::Overflow(_) | RenderError::MenuOverflow(_))
    )
}

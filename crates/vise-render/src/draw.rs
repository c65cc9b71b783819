//! Puts the parts of a screen together.

use std::borrow::Cow;

use smallvec::SmallVec;

use crate::paging::{Pager, Rows};
use crate::size::{Budget, Cost};
use crate::template::Piece;
use crate::{Content, ErrorLine, Layout, Page, RenderError, Unit};

/// Enough for a usual screen, so that drawing allocates once.
const USUAL_BYTES: usize = 192;

/// Gives each part the form in which it is sent.
pub(crate) trait Spelling: Fn(&str) -> Cow<'_, str> + Copy {}
impl<F: Fn(&str) -> Cow<'_, str> + Copy> Spelling for F {}

/// Inlined, so that a caller with a known unit gets code that counts in that unit alone.
#[inline(always)]
pub(crate) fn draw(
    layout: &Layout,
    unit: Unit,
    content: &Content<'_>,
    index: u32,
    spell: impl Fn(&str) -> Cow<'_, str> + Copy,
) -> Result<Page, RenderError> {
    let mut canvas = Canvas {
        content,
        spell,
        screen: Budget::new(layout.size, unit),
        menu: Budget::new(layout.menu_size, unit),
        holes: SmallVec::new(),
        page: Page {
            text: String::with_capacity(USUAL_BYTES),
            index: 0,
            has_next: false,
            error_detail: None,
        },
    };
    match canvas.write_body()? {
        Some(rows) => canvas.page_value(rows, index)?,
        None if content.menu_is_sink => canvas.page_menu(layout.repeat_template, index)?,
        None => canvas.write_whole_menu()?,
    }
    if let Some(line) = content.error {
        canvas.write_error(line);
    }
    if canvas.page.text.is_empty() && !content.is_last {
        return Err(RenderError::Empty);
    }
    Ok(canvas.page)
}

struct Canvas<'a, S> {
    content: &'a Content<'a>,
    spell: S,
    screen: Budget,
    menu: Budget,
    /// The places in the text where a sink's rows go.
    holes: SmallVec<[usize; 2]>,
    page: Page,
}

impl<'a, S: Spelling> Canvas<'a, S> {
    /// Writes the template and the closing value. A sink among them is returned, not written.
    #[inline(always)]
    fn write_body(&mut self) -> Result<Option<&'a str>, RenderError> {
        let Content {
            template,
            values,
            closing,
            menu_is_sink,
            ..
        } = *self.content;
        if let Some(placeholder) = template.placeholders().get(values.len()) {
            return Err(RenderError::Unexposed(placeholder.name.clone()));
        }
        let mut sink = None;
        for piece in template.pieces(values) {
            match piece {
                Piece::Text(text) => self.page.text.push_str(&(self.spell)(text)),
                Piece::Sink(slot, _)
                    if menu_is_sink || sink.is_some_and(|(other, _)| other != slot) =>
                {
                    return Err(RenderError::TwoSinks);
                }
                Piece::Sink(slot, rows) => {
                    sink = Some((slot, rows));
                    self.holes.push(self.page.text.len());
                }
            }
        }
        match closing {
            Some(rows) if sink.is_none() && !menu_is_sink => {
                self.holes.push(self.page.text.len());
                return Ok(Some(rows));
            }
            Some(text) => self.page.text.push_str(&(self.spell)(text)),
            None => {}
        }
        Ok(sink.map(|(_, rows)| rows))
    }

    #[inline(always)]
    fn write_whole_menu(&mut self) -> Result<(), RenderError> {
        let menu = self.write_entries();
        if !self.menu.holds(menu) {
            return Err(RenderError::MenuOverflow(self.menu.usage(menu)));
        }
        let whole = self.screen.cost(&self.page.text);
        if !self.screen.holds(whole) {
            return Err(RenderError::Overflow(self.screen.usage(whole)));
        }
        Ok(())
    }

    /// Writes every menu entry, and returns what they cost together.
    #[inline(always)]
    fn write_entries(&mut self) -> Cost {
        let start = self.page.text.len() + usize::from(!self.page.text.is_empty());
        for entry in self.content.menu {
            push_line(&mut self.page.text, &(self.spell)(entry));
        }
        self.menu
            .cost(self.page.text.get(start..).unwrap_or_default())
    }

    #[inline(always)]
    fn page_value(&mut self, value: &str, index: u32) -> Result<(), RenderError> {
        let value = (self.spell)(value);
        let mut pager = self.pager(Rows::Lines {
            copies: self.holes.len(),
        });
        for entry in self.content.menu {
            pager.entries = pager.entries.above(self.screen.cost(&(self.spell)(entry)));
        }
        let found = pager.find(value.trim_end_matches('\n'), index)?;
        for hole in self.holes.iter().rev() {
            self.page.text.insert_str(*hole, found.rows);
        }
        self.write_entries();
        self.write_browse_entries(found.index, found.has_next);
        Ok(())
    }

    fn page_menu(&mut self, repeat_template: bool, index: u32) -> Result<(), RenderError> {
        let mut entries = String::new();
        let mut ends = Vec::with_capacity(self.content.menu.len());
        for entry in self.content.menu {
            push_line(&mut entries, &(self.spell)(entry));
            ends.push(entries.len());
        }
        let found = self
            .pager(Rows::Entries {
                ends: &ends,
                repeat_template,
            })
            .find(&entries, index)?;
        if found.index > 0 && !repeat_template {
            self.page.text.clear();
        }
        push_line(&mut self.page.text, found.rows);
        self.write_browse_entries(found.index, found.has_next);
        Ok(())
    }

    #[inline(always)]
    fn pager<'r>(&self, rows: Rows<'r>) -> Pager<'r> {
        Pager {
            screen: self.screen,
            menu: self.menu,
            rows,
            body: self.screen.cost(&self.page.text),
            entries: Cost::default(),
            next: self.screen.cost(&(self.spell)(self.content.next)),
            previous: self.screen.cost(&(self.spell)(self.content.previous)),
            is_last: self.content.is_last,
        }
    }

    #[inline(always)]
    fn write_browse_entries(&mut self, index: u32, has_next: bool) {
        self.page.index = index;
        self.page.has_next = has_next;
        if has_next {
            push_line(&mut self.page.text, &(self.spell)(self.content.next));
        }
        if index > 0 && (has_next || !self.content.is_last) {
            push_line(&mut self.page.text, &(self.spell)(self.content.previous));
        }
    }

    #[cold]
    fn write_error(&mut self, line: ErrorLine<'_>) {
        let summary = (self.spell)(line.summary);
        let whole = format!("{summary}{}", (self.spell)(line.detail));
        let rest = self.screen.cost(&self.page.text);
        let fits = |line: &str| self.screen.holds(self.screen.cost(line).above(rest));
        let mut text = if fits(&whole) {
            self.page.error_detail = Some(summary.len()..whole.len());
            whole
        } else if fits(&summary) {
            summary.into_owned()
        } else {
            return;
        };
        push_line(&mut text, &self.page.text);
        self.page.text = text;
    }
}

/// Adds a part, with a newline before it unless one side is empty.
#[inline(always)]
fn push_line(text: &mut String, part: &str) {
    if !text.is_empty() && !part.is_empty() {
        text.push('\n');
    }
    text.push_str(part);
}

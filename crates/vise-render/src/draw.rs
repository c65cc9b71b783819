//! Puts the parts of a screen together.

use std::borrow::Cow;

use smallvec::SmallVec;

use crate::content::Placement;
use crate::fit::{ELLIPSIS, cut_beside};
use crate::paging::{Pager, Rows};
use crate::size::{Budget, Cost};
use crate::template::Piece;
use crate::{Content, ErrorLine, Layout, Page, RenderError, Unit, gsm};

/// Enough for a usual screen, so that drawing allocates once.
pub(crate) const USUAL_BYTES: usize = 192;

/// Gives each part the form in which it is sent.
pub(crate) trait Spelling: Fn(&str) -> Cow<'_, str> + Copy {}
impl<F: Fn(&str) -> Cow<'_, str> + Copy> Spelling for F {}

pub(crate) fn draw(
    layout: &Layout,
    content: &Content<'_>,
    index: u32,
    spell: impl Fn(&str) -> Cow<'_, str> + Copy,
) -> Result<Page, RenderError> {
    let mut writer = Writer {
        content,
        spell,
        screen: Budget::new(layout.size, layout.unit),
        menu: Budget::new(layout.menu_size, layout.unit),
        sink_places: SmallVec::new(),
        body_end: 0,
        page: Page {
            text: String::with_capacity(USUAL_BYTES),
            index: 0,
            has_next: false,
            error_detail: None,
            splits_entry: false,
        },
    };
    let sink = writer.write_body()?;
    writer.body_end = writer.page.text.len();
    match sink {
        Some(rows) => writer.page_value(rows, index)?,
        None if content.menu_is_sink => writer.page_menu(layout.repeat_template, index)?,
        None => writer.write_whole_menu()?,
    }
    if let Some(line) = content.error {
        writer.write_error(line, layout.unit);
    }
    if writer.page.text.is_empty() && !content.is_last {
        return Err(RenderError::Empty);
    }
    Ok(writer.page)
}

struct Writer<'a, S> {
    content: &'a Content<'a>,
    spell: S,
    screen: Budget,
    menu: Budget,
    /// The places in the text where a sink's rows go.
    sink_places: SmallVec<[usize; 2]>,
    /// Where the heading and the template end in the text, before any sink is filled in.
    body_end: usize,
    page: Page,
}

impl<'a, S: Spelling> Writer<'a, S> {
    /// Writes the template and the closing value. A sink among them is returned, not written.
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
        if !self.content.heading.is_empty() {
            self.page.text.push_str(&(self.spell)(self.content.heading));
        }
        let mut sink = None;
        for piece in template.pieces(values) {
            match piece {
                Piece::Text(text) => self.page.text.push_str(&(self.spell)(text)),
                Piece::Value(_, value) if !value.is_sink => {
                    self.page.text.push_str(&(self.spell)(value.text))
                }
                Piece::Value(slot, _)
                    if menu_is_sink || sink.is_some_and(|(other, _)| other != slot) =>
                {
                    return Err(RenderError::TwoSinks);
                }
                Piece::Value(slot, rows) => {
                    sink = Some((slot, rows.text));
                    self.sink_places.push(self.page.text.len());
                }
            }
        }
        match closing {
            Some(rows) if sink.is_none() && !menu_is_sink => {
                self.sink_places.push(self.page.text.len());
                return Ok(Some(rows));
            }
            Some(text) => self.page.text.push_str(&(self.spell)(text)),
            None => {}
        }
        Ok(sink.map(|(_, rows)| rows))
    }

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
        push_line(&mut self.page.text, &(self.spell)(self.content.back));
        self.menu
            .cost(self.page.text.get(start..).unwrap_or_default())
    }

    fn page_value(&mut self, value: &str, index: u32) -> Result<(), RenderError> {
        let value = (self.spell)(value);
        let mut pager = self.pager(Rows::Lines {
            copies: self.sink_places.len(),
        });
        for entry in self.content.menu {
            pager.entries = pager.entries.above(self.screen.cost(&(self.spell)(entry)));
        }
        let rows = value.trim_end_matches('\n');
        let mut found = pager.find(rows, index)?;
        if self.content.keeps_last_newline && !found.has_next {
            let with_newlines = &value[rows.len() - found.rows.len()..];
            if pager.fits_last(with_newlines, found.index) {
                found.rows = with_newlines;
            }
        }
        for place in self.sink_places.iter().rev() {
            self.page.text.insert_str(*place, found.rows);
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
        push_line(&mut self.page.text, &(self.spell)(self.content.back));
        self.page.splits_entry = found.splits_entry;
        self.write_browse_entries(found.index, found.has_next);
        Ok(())
    }

    fn pager<'r>(&self, rows: Rows<'r>) -> Pager<'r> {
        Pager {
            screen: self.screen,
            menu: self.menu,
            rows,
            body: self.screen.cost(&self.page.text),
            entries: self.screen.cost(&(self.spell)(self.content.back)),
            next: self.screen.cost(&(self.spell)(self.content.next)),
            previous: self.screen.cost(&(self.spell)(self.content.previous)),
            is_last: self.content.is_last,
        }
    }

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

    fn write_error(&mut self, line: ErrorLine<'_>, unit: Unit) {
        // An application turns the line off by giving it no text.
        if line.summary.is_empty() {
            return;
        }
        let summary = (self.spell)(line.summary);
        let whole = format!("{summary}{}", (self.spell)(line.detail));
        let page = self.page.text.as_str();
        let entries = page
            .get(self.body_end..)
            .unwrap_or_default()
            .trim_start_matches('\n');
        let fits = |line: &str, below: &str| {
            self.screen
                .holds(self.screen.cost(line).above(self.screen.cost(below)))
        };
        let cut = |below: &str| {
            let below = self.screen.cost(below).with_newline();
            let as_given = cut_beside(&summary, self.screen, below)?;
            // One foreign character may leave no room at all for a line that Latin letters would fit.
            let next = summary
                .get(as_given.len() - ELLIPSIS.len()..)
                .and_then(|rest| rest.chars().next());
            let stops_at_foreign = unit == Unit::Gsm
                && unit.is_plain(&as_given)
                && unit.is_plain(page)
                && next.is_some_and(|next| gsm::septets(next).is_none());
            if !stops_at_foreign {
                return Some(as_given);
            }
            let latin = unit.latin(&summary);
            match self.screen.holds(self.screen.cost(&latin) + below) {
                true => Some(latin),
                false => cut_beside(&latin, self.screen, below),
            }
        };
        let placed = match line.placement {
            _ if fits(&whole, page) => {
                self.page.error_detail = Some(summary.len()..whole.len());
                Some((whole, page))
            }
            _ if fits(&summary, page) => Some((summary.to_string(), page)),
            Placement::InPlace | Placement::InPlaceOrCut if fits(&summary, entries) => {
                Some((summary.to_string(), entries))
            }
            Placement::InPlaceOrCut => cut(entries).map(|line| (line, entries)),
            Placement::Cut => cut(page).map(|line| (line, page)),
            Placement::Above | Placement::InPlace => None,
        };
        // A mark with no letter before it says nothing.
        if let Some((mut text, below)) = placed.filter(|(text, _)| text != ELLIPSIS) {
            push_line(&mut text, below);
            self.page.text = text;
        }
    }
}

/// Adds a part, with a newline before it unless one side is empty.
fn push_line(text: &mut String, part: &str) {
    if !text.is_empty() && !part.is_empty() {
        text.push('\n');
    }
    text.push_str(part);
}

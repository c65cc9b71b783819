//! Finds the page breaks in a sink.

use unicode_segmentation::UnicodeSegmentation;

use crate::RenderError;
use crate::size::{Budget, Cost};

/// The costs of everything around a sink.
pub(crate) struct Pager<'a> {
    pub(crate) screen: Budget,
    pub(crate) menu: Budget,
    pub(crate) rows: Rows<'a>,
    /// The template and closing value, without the sink.
    pub(crate) body: Cost,
    /// The entries that every page has.
    pub(crate) entries: Cost,
    pub(crate) next: Cost,
    pub(crate) previous: Cost,
    pub(crate) is_last: bool,
}

/// What the sink's text is made of. One newline stands between two rows.
pub(crate) enum Rows<'a> {
    /// The lines of a value that the template shows `copies` times.
    Lines { copies: usize },
    /// Menu entries, which may hold newlines of their own, and the offset at which each ends.
    Entries {
        ends: &'a [usize],
        repeat_template: bool,
    },
}

/// The part of the sink that one page shows.
pub(crate) struct Found<'t> {
    pub(crate) rows: &'t str,
    pub(crate) index: u32,
    pub(crate) has_next: bool,
    /// Whether a menu entry is split at the end of this page or of one before it.
    pub(crate) splits_entry: bool,
}

/// What stands above and below the sink's rows on one page.
#[derive(Clone, Copy)]
struct Frame {
    body: Cost,
    menu: Cost,
}

impl Pager<'_> {
    /// Fills pages in turn, up to the wanted one or the last.
    pub(crate) fn find<'t>(&self, text: &'t str, wanted: u32) -> Result<Found<'t>, RenderError> {
        let (mut start, mut index, mut splits_entry) = (0, 0, false);
        loop {
            let (rows, following) = self.fill(text, start, index)?;
            if let Rows::Entries { ends, .. } = self.rows {
                splits_entry |=
                    following.is_some() && ends.binary_search(&(start + rows.len())).is_err();
            }
            match following {
                Some(next_start) if index < wanted => (start, index) = (next_start, index + 1),
                _ => {
                    return Ok(Found {
                        rows,
                        index,
                        has_next: following.is_some(),
                        splits_entry,
                    });
                }
            }
        }
    }

    /// The rows of the page that begins at `start`, and where the following page begins.
    fn fill<'t>(
        &self,
        text: &'t str,
        start: usize,
        index: u32,
    ) -> Result<(&'t str, Option<usize>), RenderError> {
        let rest = &text[start..];
        let last_page = self.frame(index, false);
        if self.longest_prefix(rest, last_page) == rest.len() {
            return self.check(rest, last_page).map(|()| (rest, None));
        }
        let frame = self.frame(index, true);
        let room = self.longest_prefix(rest, frame);
        let (end, skipped) = match self.last_row_end(rest, start, room) {
            Some(end) => (end, 1),
            None if room > 0 => split_row(rest, room),
            // Not one character fits. `check` reports by how much.
            None => (rest.ceil_char_boundary(1), 0),
        };
        if end == 0 || room == 0 {
            self.check(&rest[..end], frame)?;
        }
        Ok((&rest[..end], Some(start + end + skipped)))
    }

    fn frame(&self, index: u32, has_next: bool) -> Frame {
        let mut menu = self.entries;
        if has_next {
            menu = menu.above(self.next);
        }
        if index > 0 && (has_next || !self.is_last) {
            menu = menu.above(self.previous);
        }
        match self.rows {
            Rows::Entries {
                repeat_template: false,
                ..
            } if index > 0 => Frame {
                body: Cost::default(),
                menu,
            },
            _ => Frame {
                body: self.body,
                menu,
            },
        }
    }

    /// The length of the longest prefix that fits in the frame, or 0.
    fn longest_prefix(&self, rest: &str, frame: Frame) -> usize {
        let below = frame.menu.with_newline();
        match self.rows {
            Rows::Lines { .. } if !self.menu.holds(frame.menu) => 0,
            Rows::Lines { copies } => self.screen.longest_prefix(rest, copies, frame.body + below),
            Rows::Entries { .. } => {
                let on_screen =
                    self.screen
                        .longest_prefix(rest, 1, frame.body.with_newline() + below);
                self.menu.longest_prefix(&rest[..on_screen], 1, below)
            }
        }
    }

    /// Whether these rows fit on a last page.
    pub(crate) fn fits_last(&self, rows: &str, index: u32) -> bool {
        self.check(rows, self.frame(index, false)).is_ok()
    }

    /// Measures one page exactly.
    fn check(&self, rows: &str, frame: Frame) -> Result<(), RenderError> {
        let rows = self.screen.cost(rows);
        let (body, menu) = match self.rows {
            Rows::Lines { copies } => (frame.body + rows.times(copies), frame.menu),
            Rows::Entries { .. } => (frame.body, rows.above(frame.menu)),
        };
        if !self.menu.holds(menu) {
            Err(RenderError::MenuOverflow(self.menu.usage(menu)))
        } else if !self.screen.holds(body.above(menu)) {
            Err(RenderError::Overflow(self.screen.usage(body.above(menu))))
        } else {
            Ok(())
        }
    }

    /// The end of the last whole row within `room` bytes of `rest`, which begins at `start`.
    fn last_row_end(&self, rest: &str, start: usize, room: usize) -> Option<usize> {
        match self.rows {
            Rows::Lines { .. } => memchr::memrchr(b'\n', rest.as_bytes().get(..=room)?),
            Rows::Entries { ends, .. } => {
                let within =
                    ends.partition_point(|end| *end <= start + room && *end < start + rest.len());
                ends[..within].last()?.checked_sub(start)
            }
        }
    }
}

/// Where to break a row of which `room` bytes fit, and how many bytes to drop there.
fn split_row(row: &str, room: usize) -> (usize, usize) {
    // Two characters past the room tell whether a space there stands alone.
    let window = &row[..row.ceil_char_boundary(room + 2 * char::MAX_LEN_UTF8)];
    let (mut space, mut boundary) = (None, None);
    for (at, cluster) in window
        .grapheme_indices(true)
        .skip(1)
        .take_while(|(at, _)| *at <= room)
    {
        boundary = Some(at);
        if cluster == " " {
            space = Some((at, 1));
        }
    }
    // Only a cluster longer than a whole page is broken, since it could not be shown otherwise.
    space.unwrap_or((boundary.unwrap_or(room), 0))
}

//! From a tape back to a live dialog.

use super::layout::{self, combine};
use super::tape::{Reader, Tape};
use crate::{Dialog, EntryId, NodeId, Notice, Position, Showing, SymbolId, Value};

/// Room for the values that one more turn usually adds.
const SPARE_ROOM: usize = 2;

/// Gives indexes to the names on a tape.
pub(super) trait Lookup<'t> {
    /// The node, and the fingerprint of its code.
    fn node(&mut self, name: &'t [u8]) -> Option<(NodeId, u64)>;
    fn symbol(&mut self, name: &'t [u8]) -> Option<SymbolId>;
    fn entry(&mut self, position: Position) -> Option<EntryId>;
}

/// Fills an empty dialog, and says whether the code is what it was when the tape was written.
/// `None` if a name is unknown, or the tape describes no possible dialog.
#[inline]
pub(super) fn read<'t>(
    tape: &'t Tape<'_>,
    lookup: &mut impl Lookup<'t>,
    dialog: &mut Dialog,
) -> Option<bool> {
    let mut parser = Parser {
        tape: tape.reader(),
        lookup,
        current: NodeId(0),
        fingerprint: 0,
    };
    let frames = parser
        .tape
        .number()
        .filter(|frames| (1..=Dialog::MAX_FRAMES).contains(&(*frames as usize)))?;

    for _ in 0..frames {
        parser.current = parser.node()?;
        dialog.stack.push(parser.current);
    }
    parser.values(dialog, frames)?;
    for _ in 0..parser.tape.number()? {
        dialog.pending.push(parser.place()?);
    }
    for _ in 0..parser.tape.number()? {
        dialog.view.add_entry(parser.entry()?, |_| false);
    }
    parser.screen(dialog)?;
    let is_unchanged = parser.tape.word()? == parser.fingerprint;
    parser.tape.is_at_end().then_some(is_unchanged)
}

struct Parser<'t, 'l, L> {
    tape: Reader<'t>,
    lookup: &'l mut L,
    current: NodeId,
    fingerprint: u64,
}

impl<'t, L: Lookup<'t>> Parser<'t, '_, L> {
    #[inline(always)]
    fn node(&mut self) -> Option<NodeId> {
        let (node, fingerprint) = self.lookup.node(self.tape.name()?)?;
        self.fingerprint = combine(self.fingerprint, fingerprint);
        Some(node)
    }

    #[inline(always)]
    fn place(&mut self) -> Option<Position> {
        let place = self.tape.number()?;
        Some(Position {
            node: if place % 2 == 0 {
                self.current
            } else {
                self.node()?
            },
            index: place / 2,
        })
    }

    #[inline(always)]
    fn entry(&mut self) -> Option<EntryId> {
        let position = self.place()?;
        self.lookup.entry(position)
    }

    #[inline(always)]
    fn values(&mut self, dialog: &mut Dialog, frames: u32) -> Option<()> {
        let count = self.tape.number()?;
        // The count is not trusted with more memory than a usual dialog takes.
        dialog.values = Vec::with_capacity((count as usize).min(Dialog::MAX_FRAMES) + SPARE_ROOM);
        let mut lowest_frame = 0;
        for _ in 0..count {
            let symbol = self.lookup.symbol(self.tape.name()?)?;
            let (marks, size) = (self.tape.number()?, self.tape.number()?);
            let frame = Some(marks >> 2).filter(|frame| (lowest_frame..frames).contains(frame))?;
            if marks & layout::EXPOSED != 0 {
                dialog.view.expose(symbol);
            }
            if marks & layout::LAST_LOADED != 0 {
                dialog.view.last_loaded = Some(symbol);
            }
            dialog
                .values
                .push(Value::new(symbol, frame, size, self.tape.text()?));
            lowest_frame = frame;
        }
        Some(())
    }

    #[inline(always)]
    fn screen(&mut self, dialog: &mut Dialog) -> Option<()> {
        dialog.page = self.tape.number()?;
        let marks = self.tape.number()?;
        let has = |mark: u32| marks & mark != 0;
        dialog.has_next = has(layout::HAS_NEXT_PAGE);
        dialog.view.menu_is_sink = has(layout::MENU_IS_SINK);
        if has(layout::NEXT_ENTRY) {
            dialog.view.next = Some(self.entry()?);
        }
        if has(layout::PREVIOUS_ENTRY) {
            dialog.view.previous = Some(self.entry()?);
        }
        if has(layout::FAILURE) {
            let symbol = self.lookup.symbol(self.tape.name()?)?;
            dialog.notice = Some(Notice::Failure {
                symbol,
                status: self.tape.word()?.cast_signed(),
            });
        } else if has(layout::INVALID_INPUT) {
            dialog.notice = Some(Notice::InvalidInput);
        } else if has(layout::REFUSED_INPUT) {
            dialog.notice = Some(Notice::RefusedInput);
        }
        if has(layout::FAREWELL) {
            dialog.showing = match self.tape.text()? {
                "" => Showing::NodeIfDrawable,
                text => Showing::Farewell(text.to_owned()),
            };
        }
        Some(())
    }
}

//! From a live dialog to its tape.

use super::Names;
use super::layout::{self, combine};
use super::tape::{Tape, Writer};
use crate::{Dialog, NodeId, Notice, Position, Showing};

/// `None` if the dialog holds an index that the program lacks.
pub(super) fn write(dialog: &Dialog, names: &impl Names) -> Option<Tape<'static>> {
    let tape = Writer::new(dialog.values.iter().map(|value| value.text.len()).sum());
    let mut recorder = Recorder {
        tape,
        names,
        current: dialog.node()?,
        fingerprint: 0,
    };
    recorder.tape.count(dialog.stack.len());
    for node in dialog.stack.iter() {
        recorder.node(*node)?;
    }
    recorder.values(dialog)?;
    recorder.tape.count(dialog.pending.iter().count());
    for position in dialog.pending.iter() {
        recorder.place(position)?;
    }
    recorder.tape.count(dialog.view.menu().len());
    for entry in dialog.view.menu() {
        recorder.place(names.describe_entry(*entry)?)?;
    }
    recorder.screen(dialog)?;
    recorder.tape.word(recorder.fingerprint);
    Some(recorder.tape.finish())
}

struct Recorder<'a, N> {
    tape: Writer,
    names: &'a N,
    current: NodeId,
    fingerprint: u64,
}

#[inline]
fn mark(mark: u32, is_set: bool) -> u32 {
    if is_set { mark } else { 0 }
}

impl<N: Names> Recorder<'_, N> {
    #[inline(always)]
    fn node(&mut self, node: NodeId) -> Option<()> {
        let (name, fingerprint) = self.names.describe_node(node)?;
        self.tape.text(name);
        self.fingerprint = combine(self.fingerprint, fingerprint);
        Some(())
    }

    #[inline(always)]
    fn place(&mut self, position: Position) -> Option<()> {
        let is_elsewhere = position.node != self.current;
        self.tape
            .number(position.index.checked_mul(2)? | u32::from(is_elsewhere));
        if is_elsewhere {
            self.node(position.node)
        } else {
            Some(())
        }
    }

    #[inline(always)]
    fn values(&mut self, dialog: &Dialog) -> Option<()> {
        let view = &dialog.view;
        self.tape.count(dialog.values.len());
        for value in &dialog.values {
            self.tape.text(self.names.describe_symbol(value.symbol)?);
            self.tape.number(
                value.frame << 2
                    | mark(layout::EXPOSED, view.is_exposed(value.symbol))
                    | mark(layout::LAST_LOADED, view.last_loaded == Some(value.symbol)),
            );
            self.tape.number(value.size);
            self.tape.text(&value.text);
        }
        Some(())
    }

    #[inline(always)]
    fn screen(&mut self, dialog: &Dialog) -> Option<()> {
        let view = &dialog.view;
        let farewell = match &dialog.showing {
            Showing::Farewell(text) => Some(text.as_str()),
            Showing::NodeIfDrawable => Some(""),
            Showing::Node | Showing::NoticeAlone => None,
        };
        let notice = dialog.notice.map_or(0, |notice| match notice {
            Notice::InvalidInput => layout::INVALID_INPUT,
            Notice::RefusedInput => layout::REFUSED_INPUT,
            Notice::Failure { .. } => layout::FAILURE,
        });
        self.tape.number(dialog.page);
        self.tape.number(
            mark(layout::HAS_NEXT_PAGE, dialog.has_next)
                | mark(layout::MENU_IS_SINK, view.menu_is_sink)
                | mark(layout::NEXT_ENTRY, view.next.is_some())
                | mark(layout::PREVIOUS_ENTRY, view.previous.is_some())
                | mark(layout::FAREWELL, farewell.is_some())
                | notice,
        );
        for entry in [view.next, view.previous].into_iter().flatten() {
            self.place(self.names.describe_entry(entry)?)?;
        }
        if let Some(Notice::Failure { symbol, status }) = dialog.notice {
            self.tape.text(self.names.describe_symbol(symbol)?);
            self.tape.word(status.cast_unsigned());
        }
        if let Some(text) = farewell {
            self.tape.text(text);
        }
        Some(())
    }
}

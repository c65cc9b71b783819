//! From a stored dialog back to a live one.

use smallvec::SmallVec;

use super::Names;
use super::dialog::{Place, StoredDialog, StoredNotice};
use crate::{Dialog, NodeId, Notice, Position, Showing, Value};

/// Room for the frames and values that one more turn usually adds.
const SPARE_ROOM: usize = 2;

impl StoredDialog<'_> {
    /// Fills an empty dialog. `None` if a node or symbol has changed or gone.
    pub(super) fn restore(&self, dialog: &mut Dialog, names: &impl Names) -> Option<()> {
        let mut nodes = SmallVec::<[NodeId; 8]>::new();
        for node in &self.nodes {
            let (high, low) = node.fingerprint;
            nodes.push(names.find_node(&node.name, u64::from(high) << 32 | u64::from(low))?);
        }
        let node_at = |index: u32| nodes.get(index as usize).copied();
        let position = |(node, index): Place| {
            Some(Position {
                node: node_at(node)?,
                index,
            })
        };
        let entry = |place: Place| names.find_entry(position(place)?);

        dialog.stack = Vec::with_capacity(self.stack.len() + SPARE_ROOM);
        for index in &self.stack {
            dialog.stack.push(node_at(*index)?);
        }
        for place in &self.pending {
            dialog.pending.push(position(*place)?);
        }
        dialog.values = Vec::with_capacity(self.values.len() + SPARE_ROOM);
        for (index, value) in (0..).zip(&self.values) {
            let symbol = names.find_symbol(&value.symbol)?;
            if value.exposed {
                dialog.view.expose(symbol);
            }
            if self.last_loaded == Some(index) {
                dialog.view.last_loaded = Some(symbol);
            }
            dialog.values.push(Value::new(
                symbol,
                value.frame,
                value.size,
                String::from(&*value.text),
            ));
        }
        for place in &self.menu {
            dialog.view.add_entry(entry(*place)?, |_| false);
        }
        dialog.view.next = self.next.and_then(entry);
        dialog.view.previous = self.previous.and_then(entry);
        dialog.view.menu_is_sink = self.menu_is_sink;
        dialog.page = self.page;
        dialog.has_next = self.has_next;
        dialog.notice = self
            .notice
            .as_ref()
            .and_then(|notice| notice.restore(names));
        dialog.showing = match self.farewell.as_deref() {
            None => Showing::Node,
            Some("") => Showing::NodeIfDrawable,
            Some(text) => Showing::Farewell(text.to_owned()),
        };
        dialog.waiting_for = Some(names.fingerprint());
        Some(())
    }

    /// What makes the dialog impossible, if anything does.
    pub(super) fn flaw(&self) -> Option<&'static str> {
        let is_unknown = |node: &u32| *node as usize >= self.nodes.len();
        let has_unknown = |places: &[Place]| places.iter().any(|(node, _)| is_unknown(node));
        let last_frame = self.values.last().map_or(0, |value| value.frame as usize);
        if self.stack.is_empty() || self.stack.len() > Dialog::MAX_FRAMES {
            Some("its stack is empty or too deep")
        } else if self.stack.iter().any(is_unknown)
            || has_unknown(&self.pending)
            || has_unknown(&self.menu)
            || has_unknown(self.next.as_slice())
            || has_unknown(self.previous.as_slice())
        {
            Some("it refers to a node that it does not name")
        } else if last_frame >= self.stack.len()
            || !self.values.is_sorted_by_key(|value| value.frame)
        {
            Some("a value belongs to no frame")
        } else {
            None
        }
    }
}

impl StoredNotice {
    fn restore(&self, names: &impl Names) -> Option<Notice> {
        Some(match self {
            Self::InvalidInput => Notice::InvalidInput,
            Self::RefusedInput => Notice::RefusedInput,
            Self::Failure { symbol, status } => Notice::Failure {
                symbol: names.find_symbol(symbol)?,
                status: *status,
            },
        })
    }
}

//! The rules that need no session. `vise check` follows all inputs and answers at once, and uses these too.

use vise_state::{EntryId, NodeId, Pending, Position, View};

use crate::{MAX_INPUT_BYTES, Op, Program};

impl Program {
    /// Whether some input equals this selector: input is trimmed, bounded and free of control characters.
    pub fn can_be_typed(selector: &str) -> bool {
        selector.len() <= MAX_INPUT_BYTES
            && selector.trim() == selector
            && !selector.contains(char::is_control)
    }

    /// Ends a move, by appending the code of the node that is now current.
    pub fn append_code(&self, pending: &mut Pending, node: NodeId) {
        if self.ops(node).is_some_and(|ops| !ops.is_empty()) {
            pending.push(Position { node, index: 0 });
        }
    }

    /// Where invalid input or a failure leads from a node: to `_catch`, unless there is none or this is it.
    pub fn catch_from(&self, node: NodeId) -> Option<NodeId> {
        self.catch.filter(|catch| *catch != node)
    }

    /// Runs `MOUT`, `MNEXT`, `MPREV` or `MSINK`. Any other instruction leaves the view as it is.
    pub fn add_to_menu(&self, view: &mut View, op: Op) {
        match op {
            Op::MOut(entry) => self.add_entry(view, entry),
            Op::MNext(entry) => view.next = Some(entry),
            Op::MPrev(entry) => view.previous = Some(entry),
            Op::MSink => view.menu_is_sink = true,
            _ => {}
        }
    }

    /// Adds a menu entry, in the place of any that has the same selector.
    pub(crate) fn add_entry(&self, view: &mut View, entry: EntryId) {
        let selector_of = |entry: EntryId| {
            self.entries
                .get(entry.0 as usize)
                .map(|found| found.selector)
        };
        view.add_entry(entry, |other| selector_of(other) == selector_of(entry));
    }
}

//! An open dialog as it is stored: with names in place of a linked program's indexes.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::Names;
use crate::flow::FlowState;
use crate::{Dialog, EntryId, Hash64, Name, NodeId, Notice, Position, Showing, Value};

#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredDialog<'a> {
    pub(super) stack: Vec<Name>,
    #[serde(borrow)]
    pub(super) values: Vec<StoredValue<'a>>,
    pub(super) pending: Vec<Place>,
    pub(super) menu: Vec<Place>,
    pub(super) next: Option<Place>,
    pub(super) previous: Option<Place>,
    pub(super) menu_is_sink: bool,
    pub(super) page: u32,
    pub(super) has_next: bool,
    pub(super) notice: Option<StoredNotice>,
    /// What a handler ended the dialog with. If it is empty, the node's screen is shown.
    pub(super) farewell: Option<String>,
    pub(super) flow: Option<Box<Cow<'a, FlowState>>>,
    pub(super) has_secret: bool,
    /// One fingerprint of the code of all the nodes that are named here.
    pub(super) code: Hash64,
}

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct StoredValue<'a> {
    pub(super) symbol: Name,
    pub(super) frame: u32,
    pub(super) size: u32,
    #[serde(borrow)]
    pub(super) text: Cow<'a, str>,
    pub(super) is_exposed: bool,
    pub(super) is_last_loaded: bool,
}

/// The place of an instruction.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Place {
    /// It is `None` for the current node.
    pub(super) node: Option<Name>,
    pub(super) index: u32,
}

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum StoredNotice {
    InvalidInput,
    RefusedInput,
    Failure { symbol: Name, status: i64 },
}

impl<'a> StoredDialog<'a> {
    /// Gives `None` if the dialog holds an index that the program lacks.
    pub(super) fn new(dialog: &'a Dialog, names: &impl Names) -> Option<Self> {
        let (current, view) = (dialog.node()?, &dialog.view);
        let place = |Position { node, index }| {
            let node = match node == current {
                true => None,
                false => Some(names.describe_node(node)?.0.into()),
            };
            Some(Place { node, index })
        };
        let entry = |entry: EntryId| place(names.describe_entry(entry)?);
        let mut stored = Self {
            stack: convert(&dialog.stack, |node| {
                Some(names.describe_node(*node)?.0.into())
            })?,
            values: convert(&dialog.values, |value| {
                Some(StoredValue {
                    symbol: names.describe_symbol(value.symbol)?.into(),
                    frame: value.frame,
                    size: value.size,
                    text: value.text.as_str().into(),
                    is_exposed: view.is_exposed(value.symbol),
                    is_last_loaded: view.last_loaded == Some(value.symbol),
                })
            })?,
            pending: dialog.pending.iter().map(place).collect::<Option<_>>()?,
            menu: convert(view.menu(), |id| entry(*id))?,
            next: view.next.and_then(entry),
            previous: view.previous.and_then(entry),
            menu_is_sink: view.menu_is_sink,
            page: dialog.page,
            has_next: dialog.has_next,
            notice: match dialog.notice {
                None => None,
                Some(Notice::InvalidInput) => Some(StoredNotice::InvalidInput),
                Some(Notice::RefusedInput) => Some(StoredNotice::RefusedInput),
                Some(Notice::Failure { symbol, status }) => Some(StoredNotice::Failure {
                    symbol: names.describe_symbol(symbol)?.into(),
                    status,
                }),
            },
            farewell: match &dialog.showing {
                Showing::Farewell(text) => Some(text.clone()),
                Showing::NodeIfDrawable => Some(String::new()),
                Showing::Node | Showing::NoticeAlone => None,
            },
            flow: dialog
                .is_in_flow()
                .then(|| Box::new(Cow::Borrowed(&dialog.flow))),
            has_secret: dialog.has_secret,
            code: Hash64::default(),
        };
        stored.code = stored.fingerprint(names, |_| {})?;
        Some(stored)
    }

    /// Fills an empty dialog. Gives `None` if code that the dialog depends on has changed.
    pub(super) fn restore(self, dialog: &mut Dialog, names: &impl Names) -> Option<()> {
        let code = self.fingerprint(names, |node| dialog.stack.push(node))?;
        let current = dialog
            .node()
            .filter(|_| code == self.code && self.is_possible())?;
        let position = |place: &Place| {
            let node = match &place.node {
                Some(name) => names.find_node(name.as_bytes())?.0,
                None => current,
            };
            Some(Position {
                node,
                index: place.index,
            })
        };
        let entry = |place: &Place| names.find_entry(position(place)?);

        for value in &self.values {
            let symbol = names.find_symbol(value.symbol.as_bytes())?;
            dialog
                .values
                .push(Value::new(symbol, value.frame, value.size, &*value.text));
            if value.is_exposed {
                dialog.view.expose(symbol);
            }
            if value.is_last_loaded {
                dialog.view.last_loaded = Some(symbol);
            }
        }
        for place in &self.pending {
            dialog.pending.push(position(place)?);
        }
        for place in &self.menu {
            dialog.view.add_entry(entry(place)?, |_| false);
        }
        dialog.view.next = self.next.as_ref().and_then(entry);
        dialog.view.previous = self.previous.as_ref().and_then(entry);
        dialog.view.menu_is_sink = self.menu_is_sink;
        dialog.page = self.page;
        dialog.has_next = self.has_next;
        dialog.notice = match self.notice {
            None => None,
            Some(StoredNotice::InvalidInput) => Some(Notice::InvalidInput),
            Some(StoredNotice::RefusedInput) => Some(Notice::RefusedInput),
            Some(StoredNotice::Failure { symbol, status }) => Some(Notice::Failure {
                symbol: names.find_symbol(symbol.as_bytes())?,
                status,
            }),
        };
        dialog.showing = match self.farewell {
            None => Showing::Node,
            Some(text) if text.is_empty() => Showing::NodeIfDrawable,
            Some(text) => Showing::Farewell(text),
        };
        if let Some(flow) = self.flow {
            dialog.flow = flow.into_owned();
        }
        dialog.has_secret = self.has_secret;
        Some(())
    }

    /// Whether the stack has a size that the VM allows, and the values are in the order of its frames.
    pub(super) fn is_possible(&self) -> bool {
        let frames = self.values.iter().map(|value| value.frame as usize);
        (1..=Dialog::MAX_FRAMES).contains(&self.stack.len())
            && frames.chain([self.stack.len() - 1]).is_sorted()
    }

    /// Combines the fingerprints of all the nodes that are named, and reports those of the stack.
    /// Version 1 records hold the same number, so the order must not change.
    fn fingerprint(&self, names: &impl Names, mut on_stack: impl FnMut(NodeId)) -> Option<Hash64> {
        let mut combined = 0u64;
        let mut add = |name: &str| {
            let (node, code) = names.find_node(name.as_bytes())?;
            combined = combined.rotate_left(5).wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ code;
            Some(node)
        };
        for name in &self.stack {
            on_stack(add(name)?);
        }
        for places in [
            &self.pending,
            &self.menu,
            self.next.as_slice(),
            self.previous.as_slice(),
        ] {
            for name in places.iter().filter_map(|place| place.node.as_ref()) {
                add(name)?;
            }
        }
        for visit in self.flow.iter().flat_map(|flow| &flow.history) {
            for frame in &visit.frames {
                add(&frame.flow)?;
            }
        }
        Some(combined.into())
    }
}

/// Leaves out the values, which may be PINs.
impl std::fmt::Debug for StoredDialog<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(&self.stack).finish()
    }
}

/// Converts every item, with one allocation. Gives `None` if any item does.
fn convert<'i, T, U>(items: &'i [T], one: impl Fn(&'i T) -> Option<U>) -> Option<Vec<U>> {
    let mut converted = Vec::with_capacity(items.len());
    for item in items {
        converted.push(one(item)?);
    }
    Some(converted)
}

//! An open dialog as it is stored: with names in place of a linked program's indexes.

use std::borrow::Cow;
use std::fmt;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::Names;
use crate::flow::FlowState;
use crate::{Dialog, Hash64, Name, NodeId, Notice, Position, Showing, Value};

#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredDialog<'a> {
    /// Every node whose code the dialog depends on. The first are its stack.
    pub(super) nodes: Vec<Name>,
    /// How many of the nodes are the stack.
    pub(super) frames: u32,
    /// One fingerprint of the code of all the nodes.
    pub(super) code: Hash64,
    #[serde(borrow)]
    pub(super) values: Vec<StoredValue<'a>>,
    pub(super) pending: SmallVec<[Place; 2]>,
    pub(super) menu: SmallVec<[Place; 8]>,
    pub(super) next: Option<Place>,
    pub(super) previous: Option<Place>,
    pub(super) menu_is_sink: bool,
    pub(super) page: u32,
    pub(super) has_next: bool,
    pub(super) notice: Option<Box<StoredNotice>>,
    /// What a handler ended the dialog with. If it is empty, the node's screen is shown.
    pub(super) farewell: Option<Box<str>>,
    pub(super) flow: Option<Box<Cow<'a, FlowState>>>,
    pub(super) has_secret: bool,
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
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Place {
    /// The index of its node among the dialog's nodes.
    pub(super) node: u32,
    pub(super) index: u32,
}

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum StoredNotice {
    InvalidInput,
    RefusedInput,
    Failure { symbol: Name, status: i64 },
}

type Nodes = SmallVec<[NodeId; 8]>;

impl<'a> StoredDialog<'a> {
    /// Gives `None` if the dialog holds an index that the program lacks.
    pub(super) fn new(dialog: &'a Dialog, names: &impl Names) -> Option<Self> {
        let (view, mut nodes) = (&dialog.view, Nodes::from_slice(&dialog.stack));
        let mut stored = Self {
            frames: nodes.len() as u32,
            menu_is_sink: view.menu_is_sink,
            page: dialog.page,
            has_next: dialog.has_next,
            flow: dialog
                .is_in_flow()
                .then(|| Box::new(Cow::Borrowed(&dialog.flow))),
            has_secret: dialog.has_secret,
            ..Self::default()
        };
        for value in &dialog.values {
            stored.values.push(StoredValue {
                symbol: names.describe_symbol(value.symbol)?.into(),
                frame: value.frame,
                size: value.size,
                text: value.text.as_str().into(),
                is_exposed: view.is_exposed(value.symbol),
                is_last_loaded: view.last_loaded == Some(value.symbol),
            });
        }
        stored.notice = match dialog.notice {
            None => None,
            Some(Notice::InvalidInput) => Some(StoredNotice::InvalidInput.into()),
            Some(Notice::RefusedInput) => Some(StoredNotice::RefusedInput.into()),
            Some(Notice::Failure { symbol, status }) => Some(
                StoredNotice::Failure {
                    symbol: names.describe_symbol(symbol)?.into(),
                    status,
                }
                .into(),
            ),
        };
        stored.farewell = match &dialog.showing {
            Showing::Farewell(text) => Some(text.as_str().into()),
            Showing::NodeIfDrawable => Some("".into()),
            Showing::Node | Showing::NoticeAlone => None,
        };

        let mut place = |Position { node, index }| Place {
            node: number(&mut nodes, node),
            index,
        };
        for position in dialog.pending.iter() {
            stored.pending.push(place(position));
        }
        for entry in view.menu() {
            stored.menu.push(place(names.describe_entry(*entry)?));
        }
        stored.next = view
            .next
            .and_then(|entry| names.describe_entry(entry))
            .map(&mut place);
        stored.previous = view
            .previous
            .and_then(|entry| names.describe_entry(entry))
            .map(&mut place);
        for frame in dialog.flow.history.iter().flat_map(|visit| &visit.frames) {
            number(&mut nodes, names.find_node(frame.flow.as_bytes())?.0);
        }

        let mut code = 0;
        for node in nodes {
            let (name, fingerprint) = names.describe_node(node)?;
            stored.nodes.push(name.into());
            code = combine(code, fingerprint);
        }
        stored.code = code.into();
        stored.is_possible().then_some(stored)
    }

    /// Fills an empty dialog. Gives `None` if code that the dialog depends on has changed.
    pub(super) fn restore(&mut self, dialog: &mut Dialog, names: &impl Names) -> Option<()> {
        let (mut nodes, mut code) = (Nodes::new(), 0);
        for name in &self.nodes {
            let (node, fingerprint) = names.find_node(name.as_bytes())?;
            nodes.push(node);
            code = combine(code, fingerprint);
        }
        if self.code != code.into() || !self.is_possible() {
            return None;
        }
        let position = |place: Place| {
            Some(Position {
                node: *nodes.get(place.node as usize)?,
                index: place.index,
            })
        };
        let entry = |place: Place| names.find_entry(position(place)?);

        for node in nodes.iter().take(self.frames as usize) {
            dialog.stack.push(*node);
        }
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
            dialog.pending.push(position(*place)?);
        }
        for place in &self.menu {
            dialog.view.add_entry(entry(*place)?, |_| false);
        }
        dialog.view.next = self.next.and_then(entry);
        dialog.view.previous = self.previous.and_then(entry);
        dialog.view.menu_is_sink = self.menu_is_sink;
        dialog.page = self.page;
        dialog.has_next = self.has_next;
        dialog.notice = match self.notice.as_deref() {
            None => None,
            Some(StoredNotice::InvalidInput) => Some(Notice::InvalidInput),
            Some(StoredNotice::RefusedInput) => Some(Notice::RefusedInput),
            Some(StoredNotice::Failure { symbol, status }) => Some(Notice::Failure {
                symbol: names.find_symbol(symbol.as_bytes())?,
                status: *status,
            }),
        };
        dialog.showing = match self.farewell.as_deref() {
            None => Showing::Node,
            Some("") => Showing::NodeIfDrawable,
            Some(text) => Showing::Farewell(text.to_owned()),
        };
        if let Some(flow) = self.flow.take() {
            dialog.flow = flow.into_owned();
        }
        dialog.has_secret = self.has_secret;
        Some(())
    }

    /// The nodes on the stack, from the root to the current one.
    pub(super) fn stack(&self) -> &[Name] {
        self.nodes.get(..self.frames as usize).unwrap_or_default()
    }

    /// Whether the stack has a size that the VM allows, and the values are in the order of its frames.
    pub(super) fn is_possible(&self) -> bool {
        let frames = self.values.iter().map(|value| value.frame);
        (1..=Dialog::MAX_FRAMES).contains(&self.stack().len())
            && frames.chain([self.frames - 1]).is_sorted()
    }
}

/// Leaves out the values, which may be PINs.
impl fmt::Debug for StoredDialog<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.stack()).finish()
    }
}

/// The index of a node among a dialog's nodes, which it joins if it is new.
fn number(nodes: &mut Nodes, node: NodeId) -> u32 {
    let known = nodes.iter().rposition(|known| *known == node);
    known.unwrap_or_else(|| {
        nodes.push(node);
        nodes.len() - 1
    }) as u32
}

/// Adds one node's fingerprint to those before it. Version 1 records hold the same number.
fn combine(so_far: u64, node: u64) -> u64 {
    so_far.rotate_left(5).wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ node
}

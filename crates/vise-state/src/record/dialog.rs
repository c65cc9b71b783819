use std::borrow::Cow;
use std::fmt;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::Names;
use crate::{Dialog, EntryId, NodeId, Notice, Position, Showing, SymbolId};

/// An open dialog, by name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredDialog<'a> {
    /// Every node that the dialog depends on. Other fields refer to a node by its index here.
    #[serde(borrow)]
    pub(super) nodes: Vec<StoredNode<'a>>,
    pub(super) stack: SmallVec<[u32; 8]>,
    #[serde(borrow)]
    pub(super) values: Vec<StoredValue<'a>>,
    pub(super) pending: SmallVec<[Place; 2]>,
    pub(super) menu: SmallVec<[Place; 8]>,
    pub(super) next: Option<Place>,
    pub(super) previous: Option<Place>,
    pub(super) menu_is_sink: bool,
    /// An index in `values`.
    pub(super) last_loaded: Option<u32>,
    pub(super) page: u32,
    pub(super) has_next: bool,
    pub(super) notice: Option<StoredNotice>,
    /// The content with which a handler ended the dialog, while its pages are being read.
    pub(super) farewell: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredNode<'a> {
    #[serde(borrow)]
    pub(super) name: Cow<'a, str>,
    /// Two halves, because many JSON tools round a 64-bit number.
    pub(super) fingerprint: (u32, u32),
}

/// A node's index in the record, and an instruction's index in that node.
pub(super) type Place = (u32, u32);

/// A loaded value in a [`Record`](super::Record). `Debug` leaves out the text.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct StoredValue<'a> {
    /// The symbol that was loaded.
    #[serde(borrow)]
    pub symbol: Cow<'a, str>,
    /// The index in the path of the frame that owns the value.
    pub frame: u32,
    /// The size that the `LOAD` declared.
    pub size: u32,
    /// Whether the screen may show it.
    pub exposed: bool,
    /// The content.
    #[serde(borrow)]
    pub text: Cow<'a, str>,
}

impl fmt::Debug for StoredValue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {} bytes", self.symbol, self.text.len())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum StoredNotice {
    InvalidInput,
    RefusedInput,
    Failure { symbol: String, status: i64 },
}

impl<'a> StoredDialog<'a> {
    /// `None` if the dialog holds an index that the program lacks.
    pub(super) fn new(dialog: &'a Dialog, names: &'a impl Names) -> Option<Self> {
        let view = &dialog.view;
        let mut table = NodeTable::default();
        let mut stored = Self {
            menu_is_sink: view.menu_is_sink,
            page: dialog.page,
            has_next: dialog.has_next,
            ..Self::default()
        };
        for node in &dialog.stack {
            stored.stack.push(table.index_of(*node));
        }
        for position in dialog.pending.iter() {
            stored.pending.push(table.place(position));
        }
        let mut place_of = |entry: EntryId| Some(table.place(names.describe_entry(entry)?));
        for entry in view.menu() {
            stored.menu.push(place_of(*entry)?);
        }
        stored.next = view.next.and_then(&mut place_of);
        stored.previous = view.previous.and_then(&mut place_of);
        stored.nodes = table.describe(names)?;

        stored.values.reserve_exact(dialog.values.len());
        for (index, value) in (0..).zip(&dialog.values) {
            if view.last_loaded == Some(value.symbol) {
                stored.last_loaded = Some(index);
            }
            stored.values.push(StoredValue {
                symbol: names.describe_symbol(value.symbol)?.into(),
                frame: value.frame,
                size: value.size,
                exposed: view.exposed().contains(&value.symbol),
                text: value.text.as_str().into(),
            });
        }
        stored.notice = dialog
            .notice
            .and_then(|notice| StoredNotice::new(notice, |s| names.describe_symbol(s)));
        stored.farewell = match &dialog.showing {
            Showing::Farewell(text) => Some(text.clone()),
            Showing::NodeIfDrawable => Some(String::new()),
            Showing::Node | Showing::NoticeAlone => None,
        };
        Some(stored)
    }

    pub(super) fn path(&self) -> impl Iterator<Item = &str> {
        self.stack
            .iter()
            .filter_map(|index| Some(&*self.nodes.get(*index as usize)?.name))
    }
}

impl StoredNotice {
    fn new<'a>(notice: Notice, name_of: impl Fn(SymbolId) -> Option<&'a str>) -> Option<Self> {
        Some(match notice {
            Notice::InvalidInput => Self::InvalidInput,
            Notice::RefusedInput => Self::RefusedInput,
            Notice::Failure { symbol, status } => Self::Failure {
                symbol: name_of(symbol)?.to_owned(),
                status,
            },
        })
    }
}

/// Numbers the nodes of a dialog in the order in which they are met.
#[derive(Default)]
struct NodeTable(SmallVec<[NodeId; 8]>);

impl NodeTable {
    fn index_of(&mut self, node: NodeId) -> u32 {
        let index = self
            .0
            .iter()
            .rposition(|known| *known == node)
            .unwrap_or_else(|| {
                self.0.push(node);
                self.0.len() - 1
            });
        index as u32
    }

    fn place(&mut self, position: Position) -> Place {
        (self.index_of(position.node), position.index)
    }

    fn describe<'a>(&self, names: &'a impl Names) -> Option<Vec<StoredNode<'a>>> {
        let mut nodes = Vec::with_capacity(self.0.len());
        for node in &self.0 {
            let (name, fingerprint) = names.describe_node(*node)?;
            let fingerprint = ((fingerprint >> 32) as u32, fingerprint as u32);
            nodes.push(StoredNode {
                name: name.into(),
                fingerprint,
            });
        }
        Some(nodes)
    }
}

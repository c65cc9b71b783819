//! A stored dialog, read without its application.

use std::fmt;

use super::read::{Lookup, read};
use super::tape::Tape;
use crate::{Dialog, EntryId, NodeId, Position, SymbolId};

/// Where a stored dialog stands. `Debug` leaves out the values, which may be PINs.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outline {
    /// The nodes on the stack, from the root to the current one.
    pub path: Vec<String>,
    /// The loaded symbols and their values, in the order of their frames.
    pub values: Vec<(String, String)>,
    /// The page that is shown, from 0.
    pub page: u32,
}

impl Outline {
    pub(super) fn of(tape: &Tape<'_>) -> Option<Self> {
        let (mut names, mut dialog) = (AnyName::default(), Dialog::default());
        read(tape, &mut names, &mut dialog)?;
        let name = |index: u32| {
            names
                .0
                .get(index as usize)
                .copied()
                .unwrap_or_default()
                .to_owned()
        };
        Some(Self {
            path: dialog.stack.iter().map(|node| name(node.0)).collect(),
            values: dialog
                .values
                .into_iter()
                .map(|value| (name(value.symbol.0), value.text.to_string()))
                .collect(),
            page: dialog.page,
        })
    }
}

impl fmt::Debug for Outline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outline")
            .field("path", &self.path)
            .field("page", &self.page)
            .finish_non_exhaustive()
    }
}

/// Takes every name, and numbers them as they come.
#[derive(Default)]
struct AnyName<'t>(Vec<&'t str>);

impl<'t> Lookup<'t> for AnyName<'t> {
    fn node(&mut self, name: &'t [u8]) -> Option<(NodeId, u64)> {
        self.symbol(name).map(|symbol| (NodeId(symbol.0), 0))
    }

    fn symbol(&mut self, name: &'t [u8]) -> Option<SymbolId> {
        self.0.push(str::from_utf8(name).ok()?);
        Some(SymbolId(self.0.len() as u32 - 1))
    }

    fn entry(&mut self, position: Position) -> Option<EntryId> {
        Some(EntryId(position.index))
    }
}

use smallvec::SmallVec;

use crate::SymbolId;

/// What the code has put on the screen since the last move or input.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct View {
    exposed: SmallVec<[SymbolId; 4]>,
    menu: SmallVec<[EntryId; 8]>,
    /// The browse entry that `MNEXT` gave.
    pub next: Option<EntryId>,
    /// The browse entry that `MPREV` gave.
    pub previous: Option<EntryId>,
    /// Whether `MSINK` has run.
    pub menu_is_sink: bool,
    /// The symbol of the last `LOAD` that ran its handler.
    pub last_loaded: Option<SymbolId>,
}

/// One `MOUT`, `MNEXT` or `MPREV` instruction of a linked program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct EntryId(pub u32);

impl View {
    /// The symbols that the template may show.
    pub fn exposed(&self) -> &[SymbolId] {
        &self.exposed
    }

    /// Whether the template may show a symbol.
    pub fn is_exposed(&self, symbol: SymbolId) -> bool {
        self.exposed.contains(&symbol)
    }

    /// Lets the template show a symbol.
    pub fn expose(&mut self, symbol: SymbolId) {
        if !self.exposed.contains(&symbol) {
            self.exposed.push(symbol);
        }
    }

    /// The menu entries, in the order shown.
    pub fn menu(&self) -> &[EntryId] {
        &self.menu
    }

    /// Puts an entry in the place of the first for which `replaces` holds, or else at the end.
    pub fn add_entry(&mut self, entry: EntryId, replaces: impl Fn(EntryId) -> bool) {
        match self.menu.iter_mut().find(|old| replaces(**old)) {
            Some(old) => *old = entry,
            None => self.menu.push(entry),
        }
    }

    /// Empties the view.
    pub fn clear(&mut self) {
        self.exposed.clear();
        self.menu.clear();
        self.next = None;
        self.previous = None;
        self.menu_is_sink = false;
        self.last_loaded = None;
    }
}

use vise_asm::FlagNames;
use vise_render::Layout;
use vise_state::{Flags, Language};
use vise_vm::{Options, Program};

use crate::Problem;

/// An application's settings: what `vise.toml` holds for the engine.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The node where dialogs start.
    pub root: String,
    /// The size, its unit, and how pages are laid out.
    pub layout: Layout,
    /// The language of a subscriber for whom no handler has chosen one.
    pub language: Option<Language>,
    /// The most bytes of loaded values in one dialog, up to [`MAX_CACHE_SIZE`](Self::MAX_CACHE_SIZE).
    pub cache_size: usize,
    /// What stands between a menu entry's selector and its text.
    pub separator: String,
    /// The selector of the default next entry.
    pub next: String,
    /// The selector of the default previous entry.
    pub previous: String,
    /// The key of Back in flows. If it is empty, there is no Back.
    pub back: String,
    /// The ISO 3166 code of the country whose phone numbers a flow takes in their national form.
    pub country: Option<String>,
    /// What stands before the decimals of money in flows: a point or a comma.
    pub decimal_mark: char,
    /// The application's named flags.
    pub flags: Vec<FlagDeclaration>,
    /// Whether a `LOAD`'s size counts the screen's units, and a value is fitted to its screen and never refused.
    pub fit_values: bool,
    /// Whether values are kept as go-vise keeps them: an empty or oversize `RELOAD` leaves the old
    /// one, and a size-0 value keeps its last newline.
    pub go_vise: bool,
}

/// A name for one of the application's flags.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FlagDeclaration {
    /// The name that code and handlers use.
    pub name: String,
    /// The number, 8 to 1023, which is what gets stored.
    pub number: u32,
    /// Whether the flag is cleared whenever a dialog starts.
    pub dialog_scoped: bool,
}

impl FlagDeclaration {
    /// A flag that lasts as long as the session.
    pub fn new(name: impl Into<String>, number: u32) -> Self {
        Self {
            name: name.into(),
            number,
            dialog_scoped: false,
        }
    }

    /// Makes it last one dialog only.
    #[must_use]
    pub fn dialog_scoped(mut self) -> Self {
        self.dialog_scoped = true;
        self
    }
}

/// The names of flags 0 to 7.
pub(crate) const BUILT_IN_FLAGS: [&str; 8] = [
    "READIN",
    "INMATCH",
    "WAIT",
    "LOADFAIL",
    "DIRTY",
    "RESERVED",
    "TERMINATE",
    "LANG",
];

impl Default for Settings {
    fn default() -> Self {
        let Options {
            root,
            cache_size,
            next,
            previous,
            back,
            ..
        } = Options::default();
        let (layout, separator) = (Layout::default(), ":".into());
        Self {
            root,
            layout,
            language: None,
            cache_size,
            separator,
            next,
            previous,
            back,
            country: None,
            decimal_mark: '.',
            flags: Vec::new(),
            fit_values: false,
            go_vise: false,
        }
    }
}

impl Settings {
    /// The largest `cache_size`, which keeps every session within what a store takes.
    pub const MAX_CACHE_SIZE: usize = 1024 * 1024;

    /// The declared flags, as the assembler takes them.
    pub fn flag_names(&self) -> FlagNames {
        self.flags
            .iter()
            .map(|flag| (flag.name.clone(), flag.number))
            .collect()
    }

    pub(crate) fn vm_options(&self) -> Options {
        let mut options = Options::default();
        options.root.clone_from(&self.root);
        options.next.clone_from(&self.next);
        options.previous.clone_from(&self.previous);
        options.back.clone_from(&self.back);
        options.language = self.language;
        options.fit_values = self.fit_values;
        options.go_vise = self.go_vise;
        options.cache_size = self.cache_size;
        options.dialog_flags = self
            .flags
            .iter()
            .filter(|flag| flag.dialog_scoped)
            .map(|flag| flag.number)
            .collect();
        options
    }

    pub(crate) fn problems(&self) -> Vec<Problem> {
        let mut messages = Vec::new();
        if !(1..=Self::MAX_CACHE_SIZE).contains(&self.cache_size) {
            messages.push(format!(
                "`cache_size` is {}; give 1 to {} bytes",
                self.cache_size,
                Self::MAX_CACHE_SIZE
            ));
        }
        for (key, selector) in [("next", &self.next), ("previous", &self.previous)] {
            if selector.is_empty() || !Program::can_be_typed(selector) {
                messages.push(format!(
                    "no input can match the `{key}` selector {selector:?}; give one such as \"98\""
                ));
            }
        }
        if !Program::can_be_typed(&self.back) {
            messages.push(format!("no input can match the `back` key {:?}; give one such as \"0\", or \"\" for no Back", self.back));
        }
        if !matches!(self.decimal_mark, '.' | ',') {
            messages.push(format!(
                "`decimal_mark` is {:?}; give \".\" or \",\"",
                self.decimal_mark
            ));
        }
        if self.next == self.previous {
            messages.push(format!(
                "`next` and `previous` are both {:?}; give each its own selector",
                self.next
            ));
        }
        for FlagDeclaration { name, number, .. } in &self.flags {
            if !(Flags::FIRST_USER..Flags::COUNT).contains(number) {
                messages.push(format!(
                    "the flag {name:?} has the number {number}; give it one from 8 to 1023"
                ));
            } else if BUILT_IN_FLAGS.contains(&name.as_str()) {
                messages.push(format!(
                    "{name:?} is the name of a built-in flag; choose another"
                ));
            }
        }
        messages.into_iter().map(Problem::error).collect()
    }
}

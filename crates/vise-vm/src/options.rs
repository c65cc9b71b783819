use vise_state::{Flags, Language};

/// The settings that decide how code runs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The node where dialogs start.
    pub root: String,
    /// The most bytes of loaded values in one dialog.
    pub cache_size: usize,
    /// The selector of the default next entry.
    pub next: String,
    /// The selector of the default previous entry.
    pub previous: String,
    /// The user flags that are cleared whenever a dialog starts.
    pub dialog_flags: Flags,
    /// The key of Back in flows. If it is empty, there is no Back.
    pub back: String,
    /// The language of a subscriber who has not chosen one.
    pub language: Option<Language>,
    /// Whether content over its size is kept, because it is cut when it is shown.
    pub fit_values: bool,
    /// Whether an empty or oversize `RELOAD` keeps the old value, as in go-vise.
    pub go_vise: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            root: "root".into(),
            cache_size: 65_536,
            next: "98".into(),
            previous: "97".into(),
            dialog_flags: Flags::default(),
            back: "0".into(),
            language: None,
            fit_values: false,
            go_vise: false,
        }
    }
}

use std::collections::BTreeMap;

use serde::Deserialize;

use super::code::{Code, Level};

/// What [`check`](crate::check) assumes and reports: the `[check]` table of `vise.toml`.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CheckOptions {
    /// The codes whose level is not the default.
    pub levels: BTreeMap<Code, Level>,
    /// What is promised of handlers, by symbol.
    pub handlers: BTreeMap<String, Declaration>,
    /// Whether a host program gives the handlers, so that none is missing.
    pub host_handlers: bool,
    /// The flags that something other than a handler changes, such as the admin API.
    pub external_flags: Vec<FlagRef>,
    /// By service code, the further nodes or flows where dialogs start: `[server.roots]`.
    #[serde(skip)]
    pub roots: BTreeMap<String, String>,
    /// The most states that the walk may keep.
    pub budget: usize,
    /// Whether the server offers to resume dropped dialogs, so that the texts of that offer can show.
    #[serde(skip)]
    pub offers_resume: bool,
}

impl CheckOptions {
    /// The default [`budget`](Self::budget). An application needs about twenty states a node.
    pub const DEFAULT_BUDGET: usize = 200_000;
}

impl Default for CheckOptions {
    fn default() -> Self {
        Self {
            levels: BTreeMap::new(),
            handlers: BTreeMap::new(),
            host_handlers: false,
            external_flags: Vec::new(),
            roots: BTreeMap::new(),
            budget: Self::DEFAULT_BUDGET,
            offers_resume: false,
        }
    }
}

/// What is promised of one handler. With none of the lists, it may change any flag.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Declaration {
    /// The flags that it may set or reset.
    pub flags: Option<Vec<FlagRef>>,
    /// The flags that it may set.
    pub sets: Option<Vec<FlagRef>>,
    /// The flags that it may reset.
    pub resets: Option<Vec<FlagRef>>,
    /// The flags that it sets whenever it succeeds.
    pub always_sets: Option<Vec<FlagRef>>,
    /// The flags that it resets whenever it succeeds.
    pub always_resets: Option<Vec<FlagRef>>,
    /// Whether it is run for what it does, so that its value need not be shown.
    pub effect: bool,
}

/// A flag in a [`Declaration`].
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(untagged, expecting = "a flag is a name in quotes, or a number")]
pub enum FlagRef {
    /// Its number.
    Number(u32),
    /// Its declared name.
    Name(String),
}

use std::{
    fmt,
    hash::{Hash, Hasher},
};

use crate::Text;

/// Where a move goes.
///
/// Bytecode stores a target as its spelling, so no node can be named `_`, `^`, `.`, `>` or `<`.
/// Targets that are spelled alike are equal, and `Target::from` picks the right variant.
///
/// ```
/// use vise_bytecode::{Target, Text};
///
/// let underscore = Text::new("_").unwrap();
/// assert!(matches!(Target::from(underscore.clone()), Target::Up));
/// assert_eq!(Target::Node(underscore), Target::Up);
/// ```
#[derive(Clone, Debug)]
pub enum Target {
    /// Into the node of this name.
    Node(Text),
    /// `_`: back to the node that this one was entered from.
    Up,
    /// `^`: back to the first node.
    Top,
    /// `.`: this node again.
    Same,
    /// `>`: the next page of this node.
    Next,
    /// `<`: the previous page of this node.
    Previous,
}

impl Target {
    /// The spelling, as it stands in bytecode.
    pub fn as_str(&self) -> &str {
        match self {
            Self::Node(name) => name,
            Self::Up => "_",
            Self::Top => "^",
            Self::Same => ".",
            Self::Next => ">",
            Self::Previous => "<",
        }
    }
}

impl From<Text> for Target {
    fn from(text: Text) -> Self {
        [Self::Up, Self::Top, Self::Same, Self::Next, Self::Previous]
            .into_iter()
            .find(|relative| relative.as_str() == text.as_str())
            .unwrap_or(Self::Node(text))
    }
}

impl PartialEq for Target {
    fn eq(&self, other: &Self) -> bool {
        self.as_str() == other.as_str()
    }
}

impl Eq for Target {}

impl Hash for Target {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_str().hash(state);
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

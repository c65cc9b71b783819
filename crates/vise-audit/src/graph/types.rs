use serde::Serialize;

/// An application's nodes and the moves that its code names, whether or not a dialog can take them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Graph {
    /// The name of the node where dialogs start.
    pub root: String,
    /// The root first, then in the order in which moves lead to them, then the rest.
    pub nodes: Vec<Node>,
    /// In the order of the nodes, and of their code.
    pub edges: Vec<Edge>,
}

/// A node of assembly, or the start or a screen of a flow.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Node {
    /// Its name.
    pub name: String,
    /// The file of its code; `None` for a node that is moved to but has no code.
    pub file: Option<String>,
    /// Whether it has a `HALT`, or can run out of code, and so shows a screen.
    pub shows: bool,
    /// Whether its last screen ends the dialog.
    pub ends: bool,
    /// The flow that it is the start of, or a screen of.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flow: Option<String>,
    /// The line of that start or screen.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
}

/// A move of a [`Graph`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Edge {
    /// The node whose code has the move.
    pub from: String,
    /// Where it leads. A `_` has an edge for each node that moves down to `from`, and `None` if none does.
    pub to: Option<String>,
    /// What it does to the stack.
    pub kind: EdgeKind,
    /// The input that takes it, or `*`.
    pub selector: Option<String>,
    /// The text of the menu entry with that selector, in the default language.
    pub label: Option<String>,
    /// The flag test that takes it.
    pub test: Option<FlagTest>,
    /// Its line. Bytecode has none.
    pub line: Option<u32>,
    /// What takes it in a flow: conditions as they are written, `refused`, `failed` or `tries 3`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub condition: Option<String>,
    /// The last flow that a `do` runs on the way.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub after: Option<String>,
}

impl Edge {
    /// An edge down from a node, with no target and nothing written on it.
    pub(super) fn plain(from: &str) -> Self {
        Self {
            from: from.to_owned(),
            to: None,
            kind: EdgeKind::Down,
            selector: None,
            label: None,
            test: None,
            line: None,
            condition: None,
            after: None,
        }
    }
}

/// The kinds of [`Edge`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum EdgeKind {
    /// To a named node.
    Down,
    /// `_`
    Up,
    /// `^`
    Top,
    /// `.`, or a flow's `again`
    Same,
    /// `>`
    Next,
    /// `<`
    Previous,
    /// `CROAK`
    Restart,
}

/// The condition of a `CATCH` or `CROAK`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FlagTest {
    /// The flag's name, or its number if it has none.
    pub flag: String,
    /// Whether it must be set, rather than clear.
    pub set: bool,
}

use std::fmt;

use vise_asm::escape_controls;
use vise_render::RenderError;
use vise_state::store::StoreError;
use vise_state::{Dialog, NodeId, Position, RecordError};

use crate::{Application, Location};

/// Why a stored turn gave no screen.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The application has a defect. The session was stored with its dialog ended.
    #[error(transparent)]
    Fault(#[from] Fault),
    /// The store failed.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// The session's record cannot be read or written. What the store holds is untouched.
    #[error("session {id:?}: {cause}")]
    #[non_exhaustive]
    Record {
        /// The session id.
        id: String,
        /// What is wrong with the record.
        cause: RecordError,
    },
}

/// A defect of the application, met in a turn. It ends the dialog; flags, language and data stay.
///
/// `Display` gives one line with the node, the instruction and its place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct Fault {
    /// What went wrong.
    pub kind: FaultKind,
    /// The node that was current.
    pub node: String,
    /// The instruction that ran last, if any did.
    pub location: Option<Box<Location>>,
    /// Whether the node is a flow.
    pub is_flow: bool,
}

/// The kinds of [`Fault`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FaultKind {
    /// The code cannot go on.
    #[error(transparent)]
    Code(vise_vm::FaultKind),
    /// A symbol has neither a handler nor fixed content.
    #[error("`{0}` has no handler; write one, or put fixed content in `{0}.txt`")]
    MissingHandler(String),
    /// The source of a flow's `pick` is neither a handler nor a list.
    #[error(
        "`{0}` has no handler and no list; write a handler that returns rows, or add `{0}.csv`"
    )]
    MissingRows(String),
    /// The screen cannot be drawn.
    #[error(transparent)]
    Screen(RenderError),
}

impl Fault {
    /// What went wrong and what to do, without the place. In a flow it speaks of statements.
    pub fn cause(&self) -> String {
        // The usual advice speaks of assembly.
        match &self.kind {
            FaultKind::Screen(RenderError::Overflow(usage) | RenderError::MenuOverflow(usage))
                if self.is_flow =>
            {
                format!(
                    "the screen does not fit: it needs {usage}; shorten its texts, or give its names smaller sizes"
                )
            }
            FaultKind::Screen(RenderError::Empty) if self.is_flow => {
                "the screen is empty; give it some text".to_owned()
            }
            FaultKind::Code(vise_vm::FaultKind::TooManySteps) if self.is_flow => {
                "the flow loops without showing a screen; look at its `again` and `go`".to_owned()
            }
            kind => kind.to_string(),
        }
    }

    /// The one place where a fault gets its source position.
    pub(crate) fn new(
        app: &Application,
        kind: FaultKind,
        node: Option<NodeId>,
        position: Option<Position>,
    ) -> Self {
        let program = app.program();
        let node = node.unwrap_or(program.root());
        Self {
            kind,
            node: program.node_name(node).to_owned(),
            is_flow: program.is_flow(node),
            location: position
                .and_then(|position| app.location(position))
                .map(Box::new),
        }
    }

    /// A screen of a flow is drawn again without running it, and is still the place of its own fault.
    pub(crate) fn in_dialog(
        app: &Application,
        kind: FaultKind,
        dialog: &Dialog,
        position: Option<Position>,
    ) -> Self {
        let open = dialog.node().zip(dialog.flow.screen.as_ref());
        let position = position.or(open.map(|(node, screen)| Position {
            node,
            index: screen.index,
        }));
        Self::new(app, kind, dialog.node(), position)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (node, what) = (&self.node, if self.is_flow { "flow" } else { "node" });
        let kind = self.cause();
        f.write_str(&escape_controls(&match &self.location {
            Some(location) => format!("{location}: `{}` in {what} `{node}`: {kind}", location.text),
            None => format!("{what} `{node}`: {kind}"),
        }))
    }
}

/// A text names none of the application's own flags.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "{0:?} is not one of the application's flags; give a declared name, or a number from 8 to 1023"
)]
pub struct UnknownFlag(pub(crate) String);

use std::fmt;

use vise_asm::escape_controls;
use vise_render::RenderError;
use vise_state::store::StoreError;
use vise_state::{NodeId, Position, RecordError};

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
    /// The screen cannot be drawn.
    #[error(transparent)]
    Screen(RenderError),
}

impl Fault {
    /// The one place where a fault gets its source position.
    #[cold]
    pub(crate) fn new(
        app: &Application,
        kind: FaultKind,
        node: Option<NodeId>,
        position: Option<Position>,
    ) -> Self {
        let program = app.program();
        let node = program.node_name(node.unwrap_or(program.root())).to_owned();
        Self {
            kind,
            node,
            location: position
                .and_then(|position| app.location(position))
                .map(Box::new),
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            kind,
            node,
            location,
        } = self;
        f.write_str(&escape_controls(&match location {
            Some(location) => format!("{location}: `{}` in node `{node}`: {kind}", location.text),
            None => format!("node `{node}`: {kind}"),
        }))
    }
}

/// A text names none of the application's own flags.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "{0:?} is not one of the application's flags; give a declared name, or a number from 8 to 1023"
)]
pub struct UnknownFlag(pub(crate) String);

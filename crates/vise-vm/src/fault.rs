use vise_state::{DataFull, Dialog, NodeId, Position};

use crate::flow::{MAX_ROW_BYTES, MAX_ROWS};
use crate::{MAX_RECALLED_BYTES, MAX_STEPS};

/// A defect of the application, met while running it. The dialog has ended.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{kind}")]
#[non_exhaustive]
pub struct Fault {
    /// What went wrong.
    pub kind: FaultKind,
    /// The node that was current, if the dialog had got that far.
    pub node: Option<NodeId>,
    /// The instruction that ran last.
    pub position: Option<Position>,
}

/// The defects that the VM finds.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FaultKind {
    /// A move to a node that has no code.
    #[error("there is no node `{0}`; add `{0}.vis`, or correct the name")]
    MissingNode(String),
    /// `MAP` or `RELOAD` of a symbol that is not visible.
    #[error("`{0}` is not loaded here; `LOAD` it in this node or one above")]
    NotLoaded(String),
    /// A move to `_` with one frame on the stack.
    #[error("`_` moves up from the top node; move to a named node instead")]
    UpFromTop,
    /// More than [`Dialog::MAX_FRAMES`] frames.
    #[error(
        "the stack is over {} frames deep; go back with `_` or `^`, not by name",
        Dialog::MAX_FRAMES
    )]
    TooDeep,
    /// More than [`MAX_STEPS`] instructions in a turn.
    #[error("the turn ran {MAX_STEPS} instructions without a `HALT`; look for a loop of moves")]
    TooManySteps,
    /// A flow that no `do` has run reaches its end.
    #[error(
        "the flow has run out of statements; close every path with `end`, `show`, `go` or `again`"
    )]
    OutOfStatements,
    /// A `keep` finds no room in the subscriber's data.
    #[error(transparent)]
    DataFull(DataFull),
    /// A `recall` would take the dialog's names past [`MAX_RECALLED_BYTES`].
    #[error("the dialog's names would hold over {MAX_RECALLED_BYTES} bytes; recall less")]
    TooMuchRecalled,
}

/// Why a handler's answer counts as a failure with status 0.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Rejection {
    /// The content is over the size of its `LOAD`.
    #[error(
        "the content takes {length} bytes, and its `LOAD` allows {size}; raise the size or shorten the content"
    )]
    OverSize {
        /// The bytes in the content.
        length: usize,
        /// The declared size.
        size: u32,
    },
    /// The dialog's values together are over the cache size.
    #[error(
        "the dialog's values would take {needed} bytes, and `cache_size` is {limit}; raise it or load less"
    )]
    OverCache {
        /// The bytes in all values.
        needed: usize,
        /// The cache size.
        limit: usize,
    },
    /// `LANG` was set, and the content is no language.
    #[error("`LANG` is set, and the content is no ISO 639 code; return one such as `swa`")]
    UnknownLanguage,
    /// A flag past the last.
    #[error("there is no flag {0}; an application's flags are 8 to 1023")]
    UnknownFlag(u32),
    /// Assembly has no way to take a refusal.
    #[error("only a flow can take a refusal; set a flag, or fail with a status")]
    RefusalOutsideFlow,
    /// A `check` gave no verdict.
    #[error(
        "a check must accept or refuse; return `{{ accept = true }}` or `{{ refuse = \"why\" }}`"
    )]
    NeitherAcceptedNorRefused,
    /// A pick got more than [`MAX_ROWS`] rows.
    #[error(
        "there are {0} rows, and a pick takes {MAX_ROWS}; ask a question first that narrows them"
    )]
    TooManyRows(usize),
    /// The dialog's rows together are over [`MAX_ROW_BYTES`].
    #[error(
        "the dialog's rows would take {0} bytes, and the limit is {MAX_ROW_BYTES}; return fewer or shorter rows"
    )]
    RowsTooLarge(usize),
}

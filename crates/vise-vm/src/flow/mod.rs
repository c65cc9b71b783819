//! The instructions that flows compile to.
//!
//! A flow is a node like any other, and each of its instructions is an [`Op::Flow`](crate::Op::Flow).
//! They have no bytecode: a flow is compiled from its source whenever an application is loaded.

mod condition;
mod digits;
mod instruction;
mod list;
mod reader;

pub use condition::{Comparison, Condition, Literal};
pub use digits::ascii_digits;
pub use instruction::{
    Ask, Entry, Field, Flow, Handler, Instruction, Menu, MenuKind, Pick, Screen, Source, TextId,
};
pub use list::{List, ListRow};
pub use reader::{Answer, AnswerReader, Refusal};

use vise_state::Session;

/// The most rows that a pick may offer.
pub const MAX_ROWS: usize = 1000;

/// The most bytes of handlers' rows that a dialog may hold, with those that Back can return to.
pub const MAX_ROW_BYTES: usize = 1024 * 1024;

/// The name that is always bound, to the session id.
pub const CALLER: &str = "caller";
/// The size of [`CALLER`].
pub const CALLER_SIZE: u32 = 16;

/// The name that holds why a statement was refused or has failed.
pub const REASON: &str = "reason";
/// The size of [`REASON`].
pub const REASON_SIZE: u32 = 80;

/// Gives the VM the texts that become values or are compared with input, since it knows no template.
pub trait Texts: Sync {
    /// One of the flows' texts in the session's language, with its values in place.
    fn text(&self, text: TextId, session: &Session) -> String;
    /// The text of a built-in reason in the session's language.
    fn reason(&self, refusal: &Refusal, session: &Session) -> String;
}

/// The value of a name in a session. One that is not bound is empty.
pub fn value_of<'s>(session: &'s Session, name: &str) -> &'s str {
    session
        .dialog
        .flow
        .binding(name)
        .map_or("", |binding| &binding.value)
}

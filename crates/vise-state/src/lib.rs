#![doc = include_str!("../README.md")]

mod data;
mod dialog;
mod flags;
pub mod flow;
mod hash;
mod language;
mod phone_call;
mod record;
mod saved_form;
mod session;
mod stack;
mod subscriber;
mod text;
mod view;

pub use data::{Data, DataFull};
pub use dialog::{Dialog, NodeId, Notice, Pending, Position, Showing, SymbolId, Value};
pub use flags::Flags;
pub use hash::Hash64;
pub use language::{Language, UnknownLanguage};
pub use phone_call::{CallMark, LastReply, PhoneCall, Quote};
pub use record::{Names, Outline, Record, RecordError};
pub use saved_form::SavedForm;
pub use session::Session;
pub use stack::Stack;
pub use subscriber::session_id;
pub use text::{Name, ValueText};
pub use view::{EntryId, View};

#[doc(no_inline)]
pub use vise_store as store;

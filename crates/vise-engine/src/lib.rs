#![doc = include_str!("../README.md")]

mod abandoned;
mod application;
mod call;
mod clock;
mod development;
mod engine;
mod error;
mod handler;
mod labels;
mod observer;
mod plural;
mod problem;
mod settings;
mod source;
mod turn;

pub use application::{Application, ApplicationBuilder};
pub use call::Call;
pub use engine::Engine;
pub use error::{Error, Fault, FaultKind, UnknownFlag};
pub use handler::{Answer, Failure, Flag, Handler, HandlerFuture, Outcome, Reply};
pub use labels::{BUILT_IN_LABELS, FLOW_LABELS};
pub use observer::Observer;
pub use plural::{BadPluralRule, PluralRule};
pub use problem::{BuildError, Problem};
pub use settings::{FlagDeclaration, Settings};
pub use source::{Location, Source};
pub use turn::{Screen, Turn};

#[doc(no_inline)]
pub use vise_render::{Layout, Unit};
#[doc(no_inline)]
pub use vise_state::flow::Row;
#[doc(no_inline)]
pub use vise_state::store::{MemoryStore, Store};
#[doc(no_inline)]
pub use vise_state::{Flags, Language, Position, SavedForm, Session};

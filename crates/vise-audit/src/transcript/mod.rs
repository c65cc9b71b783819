//! Plain-text tests of dialogs: what is typed, and the screens that must answer.
//!
//! ```
//! use vise_audit::transcript::{Coverage, Transcript};
//! use vise_engine::{Application, Engine, Settings};
//!
//! let application = Application::builder(Settings::default())
//!     .node("root", "DOWN price 1 Maize")
//!     .node("price", "LOAD maize 20\nHALT")
//!     .build()?;
//! let transcript: Transcript = "
//!     handler maize = KES 40
//!     dial
//!     | 1:Maize
//!     > 1
//!     | KES {...}
//!     end
//! ".parse()?;
//!
//! let run = transcript.run(&Engine::new(application), &mut Coverage::default());
//! assert!(run.mismatches.is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod coverage;
mod explore;
mod parse;
mod pattern;
mod record;
mod replacement;
mod run;
mod shrink;

pub use coverage::Coverage;
pub use explore::{Discovery, Exploration, Explorer};
pub use parse::ParseError;
pub use record::Recording;
pub use replacement::Replacement;
pub use run::{Mismatch, Run};

use vise_engine::{Language, Session};
use vise_state::PhoneCall;
use vise_state::store::Revision;

/// The session id that transcripts and `vise run` use unless given another.
pub const DEFAULT_SUBSCRIBER: &str = "+254700000001";

/// A parsed transcript.
#[derive(Clone, Debug)]
pub struct Transcript {
    lines: Vec<String>,
    /// Each with its line, from 1.
    steps: Vec<(u32, Step)>,
}

#[derive(Clone, Debug)]
enum Step {
    Subscriber(String),
    Language(Language),
    Flags(Vec<String>, bool),
    /// `None` deletes the key.
    Data(String, Option<String>),
    Handler(Replacement),
    HangUp,
    /// `None` dials.
    Turn(Option<String>, Expectation),
}

#[derive(Clone, Debug, Default)]
struct Expectation {
    /// The screen's lines as written, without their bars.
    screen: Vec<String>,
    ends: bool,
    /// The lines of the file that say so.
    lines: Vec<u32>,
}

impl Transcript {
    fn inputs(&self) -> impl Iterator<Item = &str> {
        self.steps.iter().filter_map(|(_, step)| match step {
            Step::Turn(input, _) => input.as_deref(),
            _ => None,
        })
    }
}

/// Ends any open dialog. The call gets a new id, so that a back end never sees one idempotency key twice.
fn hang_up(session: &mut Session) {
    session.dialog.end();
    session.call = Some(Box::new(PhoneCall::new(format!(
        "test-{:x}",
        Revision::random().0
    ))));
}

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
mod date;
mod error;
mod explore;
mod http;
mod moves;
mod pairs;
mod parse;
mod pattern;
mod record;
mod replacement;
mod run;
mod setup;
mod shrink;
mod steps;
mod stubs;

pub use coverage::Coverage;
pub use error::ParseError;
pub use explore::{Exploration, Explorer};
pub use http::{HttpReply, HttpStubs};
pub use record::Recording;
pub use replacement::Replacement;
pub use run::{Mismatch, Run};
pub use setup::Setup;
pub use shrink::Discovery;
pub use steps::{DEFAULT_SUBSCRIBER, Transcript};

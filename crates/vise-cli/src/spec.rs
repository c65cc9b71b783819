//! Builds a session from the spec in a file, or on standard input.

use std::path::Path;

pub(crate) use vise_app::MissingValue as Missing;
use vise_app::SessionSpec;
use vise_engine::{BuildError, Engine, Session};

use crate::input;

/// Makes a new session what the file describes, with its dialog open at the last node's screen.
pub(crate) fn apply(
    file: &Path,
    engine: &Engine,
    session: &mut Session,
    missing: Missing,
) -> Result<(), BuildError> {
    let spec = SessionSpec::parse(&input::read_text(file)?, &input::name_of(file))?;
    Ok(spec.apply(engine, session, missing)?)
}

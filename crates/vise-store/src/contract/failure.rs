use std::fmt;
use std::panic::Location;

/// A rule that a store broke.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{rule}: {problem} (at {location})")]
#[non_exhaustive]
pub struct Failure {
    /// The rule, as a sentence.
    pub rule: &'static str,
    /// What the store did.
    pub problem: String,
    /// The step of the suite that noticed.
    pub location: &'static Location<'static>,
}

/// Every rule that a store broke.
#[derive(Clone, thiserror::Error)]
#[error("{self:?}")]
pub struct Failures(pub Vec<Failure>);

impl Failures {
    pub(super) fn unless_empty(failures: Vec<Failure>) -> Result<(), Self> {
        if failures.is_empty() {
            return Ok(());
        }
        Err(Self(failures))
    }
}

/// A line for each failure, since this is what a failed test prints.
impl fmt::Debug for Failures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the store broke its contract:")?;
        self.0.iter().try_for_each(|one| write!(f, "\n- {one}"))
    }
}

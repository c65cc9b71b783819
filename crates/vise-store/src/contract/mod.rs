//! The rules that every store must keep, as a test suite.
//!
//! ```
//! use vise_store::{MemoryStore, contract};
//!
//! contract::check(&MemoryStore::new())?;
//! # Ok::<(), contract::Failures>(())
//! ```
//!
//! Give it a store made for the purpose: it leaves records behind. It takes a few seconds, as it
//! waits for leases and records to expire, and it calls the store from several threads.

mod leases;
mod probe;
mod races;
mod records;
mod retention;

use std::fmt;
use std::panic::Location;

use super::{LeaseStore, Store};
use probe::{Outcome, Probe};

type Rule<S> = (&'static str, fn(&Probe<'_, S>) -> Outcome);
type Blocking<'a> = Probe<'a, dyn Store>;
type Leasing<'a> = Probe<'a, dyn LeaseStore>;

/// Checks every rule, of [`Store`] and of [`LeaseStore`].
pub fn check(store: &(dyn LeaseStore + 'static)) -> Result<(), Failures> {
    let mut failures = run(store as &dyn Store, records::RULES);
    for rules in [leases::RULES, retention::RULES, races::RULES] {
        failures.extend(run(store, rules));
    }
    Failures::unless_empty(failures)
}

/// Checks the rules of [`Store`] alone, for a store that has no leases.
pub fn check_blocking(store: &(dyn Store + 'static)) -> Result<(), Failures> {
    Failures::unless_empty(run(store, records::RULES))
}

/// Checks how a store treats an entry whose own wrapping is damaged.
///
/// `damage` gets the id of a stored session, which has only letters, digits and `-`, and must
/// spoil its entry behind the store's back.
pub fn check_damage(
    store: &(dyn LeaseStore + 'static),
    damage: impl Fn(&str),
) -> Result<(), Failures> {
    let outcome = leases::damaged_entry(&Probe::new(store), &damage);
    let rule = "a damaged entry is listed, kept, and can be set aside";
    outcome.map_err(|failure| Failures(vec![Failure { rule, ..failure }]))
}

fn run<S: ?Sized>(store: &S, rules: &[Rule<S>]) -> Vec<Failure> {
    let broken = |&(rule, check): &Rule<S>| {
        let failure = check(&Probe::new(store)).err()?;
        Some(Failure { rule, ..failure })
    };
    rules.iter().filter_map(broken).collect()
}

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
    fn unless_empty(failures: Vec<Failure>) -> Result<(), Self> {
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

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
//! waits for leases and records to expire, and it uses the store from several threads.

mod counts;
mod failure;
mod leases;
mod races;
mod records;
mod retention;
mod submissions;
mod trial;

pub use failure::{Failure, Failures};

use crate::{LeaseStore, Store};
use trial::{Rule, Trial};

/// Checks every rule about sessions, of [`Store`] and of [`LeaseStore`].
pub fn check(store: &(dyn LeaseStore + 'static)) -> Result<(), Failures> {
    let mut failures = run(store as &dyn Store, records::RULES);
    for rules in [leases::RULES, retention::RULES, races::RULES] {
        failures.extend(run(store, rules));
    }
    Failures::unless_empty(failures)
}

/// Checks the rules of [`Store`] about sessions, for a store that has no leases.
pub fn check_blocking(store: &(dyn Store + 'static)) -> Result<(), Failures> {
    Failures::unless_empty(run(store, records::RULES))
}

/// Checks the rules about submissions and screen counts, which a store need not support.
///
/// It removes any submissions that the store has from the first seconds of 1970.
pub fn check_results(store: &(dyn LeaseStore + 'static)) -> Result<(), Failures> {
    let mut failures = run(store as &dyn Store, submissions::RULES);
    failures.extend(run(store, submissions::ASYNC_RULES));
    failures.extend(run(store as &dyn Store, counts::RULES));
    Failures::unless_empty(failures)
}

/// Checks how a store treats an entry whose own wrapping is damaged.
///
/// `damage` gets the id of a stored session, which has only letters, digits and `-`, and must
/// spoil its entry behind the store's back.
pub fn check_damage(
    store: &(dyn LeaseStore + 'static),
    damage: impl Fn(&str),
) -> Result<(), Failures> {
    let outcome = leases::damaged_entry(&Trial::new(store), &damage);
    let rule = "a damaged entry is listed, kept, and can be set aside";
    outcome.map_err(|failure| Failures(vec![Failure { rule, ..failure }]))
}

fn run<S: ?Sized>(store: &S, rules: &[Rule<S>]) -> Vec<Failure> {
    let broken = |&(rule, check): &Rule<S>| {
        let failure = check(&Trial::new(store)).err()?;
        Some(Failure { rule, ..failure })
    };
    rules.iter().filter_map(broken).collect()
}

use std::ops::ControlFlow;

use vise_store::{Store, StoreError, Submission};

/// Which of a store's records to visit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Records {
    /// The sessions in use.
    Live,
    /// The records that were set aside.
    SetAside,
}

/// Visits each record's id and bytes, and stops at the visitor's first error.
pub fn for_each_record<E: From<StoreError>>(
    store: &dyn Store,
    records: Records,
    mut visit: impl FnMut(&str, &[u8]) -> Result<(), E>,
) -> Result<(), E> {
    let mut outcome = Ok(());
    let mut visit = |id: &str, bytes: &[u8]| {
        outcome = visit(id, bytes);
        go_on_after(&outcome)
    };
    match records {
        Records::Live => store.scan(&mut visit)?,
        Records::SetAside => store.scan_aside(&mut visit)?,
    }
    outcome
}

/// Visits a form's submissions from a time on, and stops at the visitor's first error.
pub(crate) fn for_each_submission<E: From<StoreError>>(
    store: &dyn Store,
    form: &str,
    since_ms: u64,
    mut visit: impl FnMut(&Submission) -> Result<(), E>,
) -> Result<(), E> {
    let mut outcome = Ok(());
    store.scan_submissions(form, since_ms, &mut |submission| {
        outcome = visit(submission);
        go_on_after(&outcome)
    })?;
    outcome
}

fn go_on_after<E>(outcome: &Result<(), E>) -> ControlFlow<()> {
    match outcome {
        Ok(()) => ControlFlow::Continue(()),
        Err(_) => ControlFlow::Break(()),
    }
}

use std::ops::ControlFlow;

use vise_store::{Store, StoreError};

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
        match outcome {
            Ok(()) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        }
    };
    match records {
        Records::Live => store.scan(&mut visit)?,
        Records::SetAside => store.scan_aside(&mut visit)?,
    }
    outcome
}

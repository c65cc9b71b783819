//! The memory store keeps the contract, and the contract notices a store that does not.

use std::ops::ControlFlow;

use vise_store::{
    MemoryStore, Revision, Store, StoreError, Stored, Submission, SubmissionId, contract,
};

#[test]
fn the_memory_store_keeps_the_contract() -> Result<(), contract::Failures> {
    contract::check(&MemoryStore::new())?;
    contract::check_results(&MemoryStore::new())
}

/// Has only the required methods, and ignores revisions if it is careless.
#[derive(Default)]
struct Minimal {
    inner: MemoryStore,
    careless: bool,
}

impl Store for Minimal {
    fn load(&self, id: &str) -> Result<Option<Stored>, StoreError> {
        self.inner.load(id)
    }

    fn save(&self, id: &str, old: Option<Revision>, new: Vec<u8>) -> Result<Revision, StoreError> {
        let current = self.load(id)?.map(|stored| stored.revision);
        self.inner
            .save(id, if self.careless { current } else { old }, new)
    }

    fn delete(&self, id: &str) -> Result<bool, StoreError> {
        self.inner.delete(id)
    }

    fn scan(
        &self,
        visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        self.inner.scan(visit)
    }
}

fn broken_rules(store: &Minimal) -> Vec<&'static str> {
    let failures = contract::check_blocking(store).err();
    let failures = failures.iter().flat_map(|failures| &failures.0);
    failures.map(|failure| failure.rule).collect()
}

#[test]
fn the_provided_methods_lack_only_setting_aside() {
    let expected = ["a record set aside is kept, out of the way"];
    assert_eq!(broken_rules(&Minimal::default()), expected);
}

#[test]
fn a_store_without_results_says_so() {
    let store = Minimal::default();
    let submission = Submission::new("form", SubmissionId(1), 0, "a", Vec::new());
    let error = store.add_submission(&submission).unwrap_err();
    assert_eq!(error.to_string(), "this store does not support submissions");
    assert!(matches!(
        store.counts(0..=1),
        Err(StoreError::Unsupported(_))
    ));
}

#[test]
fn a_store_that_ignores_revisions_is_caught() {
    let careless = Minimal {
        careless: true,
        ..Minimal::default()
    };
    let broken = broken_rules(&careless);
    assert!(broken.contains(&"a save needs the current revision"));
    assert!(broken.contains(&"a revision dies with its record"));
    assert!(broken.contains(&"a batch overwrites only when told"));
}

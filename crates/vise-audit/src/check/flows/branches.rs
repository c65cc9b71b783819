//! A condition as a chain of single tests, so that the walk takes one test at a time.

use vise_vm::flow::Condition;

/// One test of a condition.
#[derive(Clone, Copy)]
pub(in crate::check) struct Branch {
    /// `None` for a flag of the VM's own, which may go either way.
    pub(in crate::check) slot: Option<usize>,
    /// What follows if the test fails, and if it holds.
    pub(in crate::check) next: [Next; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::check) enum Next {
    /// The test with this index.
    Test(u32),
    /// The whole condition has this value.
    Done(bool),
}

/// Adds the tests of a condition, and gives the first. `next` is what follows if it fails, and if it holds.
pub(super) fn add<'a>(
    branches: &mut Vec<Branch>,
    condition: &'a Condition,
    next: [Next; 2],
    slot_of: &mut impl FnMut(&'a Condition) -> Option<usize>,
) -> Next {
    let [fails, holds] = next;
    match condition {
        Condition::Not(inner) => add(branches, inner, [holds, fails], slot_of),
        Condition::All(parts) => parts.iter().rfold(holds, |rest, part| {
            add(branches, part, [fails, rest], slot_of)
        }),
        Condition::Any(parts) => parts.iter().rfold(fails, |rest, part| {
            add(branches, part, [rest, holds], slot_of)
        }),
        test => {
            branches.push(Branch {
                slot: slot_of(test),
                next,
            });
            Next::Test(branches.len() as u32 - 1)
        }
    }
}

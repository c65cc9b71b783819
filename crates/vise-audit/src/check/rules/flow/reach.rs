//! Where a dialog can go from one edge.

use foldhash::HashSet;

use crate::check::walk::{Edge, Link, Walk};

/// The edges that can be taken from `first` on, itself included, for as long as they pass.
///
/// A flow that is entered on the way returns only to a `do` on the way.
pub(super) fn onward<'a>(
    walk: &'a Walk<'a>,
    first: &'a Edge,
    passes: impl Fn(&Edge) -> bool,
) -> Vec<&'a Edge> {
    let mut taken = vec![first];
    // A state is visited either in a frame that was on the stack at the start, or in one that was entered since.
    let mut work = vec![(first.to, first.link == Link::Enter)];
    let mut seen = HashSet::from_iter(work.iter().copied());
    let mut returns: Vec<&Edge> = Vec::new();
    while !work.is_empty() {
        while let Some((state, is_entered)) = work.pop() {
            for edge in walk.edges_from(state).filter(|edge| passes(edge)) {
                if is_entered && matches!(edge.link, Link::Return(_)) {
                    returns.push(edge);
                    continue;
                }
                taken.push(edge);
                let next = (edge.to, is_entered || edge.link == Link::Enter);
                work.extend(seen.insert(next).then_some(next));
            }
        }
        for edge in &returns {
            let Link::Return(parent) = edge.link else {
                continue;
            };
            for is_entered in [false, true] {
                if seen.contains(&(parent, is_entered)) && seen.insert((edge.to, is_entered)) {
                    work.push((edge.to, is_entered));
                }
            }
        }
    }
    taken
}

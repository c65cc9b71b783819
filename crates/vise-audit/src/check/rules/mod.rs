//! What counts as a finding. Each module looks at the walk for its own codes.

mod built_in;
mod candidate;
mod characters;
mod choices;
mod components;
mod context;
mod drawing;
mod encoding;
mod faults;
mod flow;
mod limits;
mod lines;
mod loops;
mod screen;
mod sizes;
mod skipped;
mod steps;
mod texts;
mod typos;
mod values;

use super::walk::Walk;
pub(super) use candidate::Candidate;
use context::Context;
pub(super) use sizes::Sizes;

/// Every candidate of a walk, each once and with its cheapest path, and the screens' worst cases.
pub(super) fn apply(walk: &Walk<'_>) -> (Vec<Candidate>, Sizes) {
    let mut context = Context::new(walk);
    let mut sizes = Sizes::default();
    let mut shown = built_in::Shown::default();
    if walk.model.application.has_flows() {
        flow::find(&mut context, &mut sizes, &mut shown);
    }
    faults::find(&mut context);
    let uses = drawing::find(&mut context, &mut sizes);
    values::find(&mut context, &uses);
    let looping = loops::find(&mut context);
    limits::find(&mut context, &looping);
    steps::find(&mut context);
    texts::find(&mut context);
    built_in::find(&mut context, &uses.paged, &shown);
    skipped::find(&mut context);
    typos::find(&mut context);
    (context.into_candidates(), sizes)
}

//! The proof. `walk` finds the states, `rules` names candidates among them, and `refine` drops those
//! that no real dialog reaches.

mod code;
mod flows;
mod levels;
mod model;
mod options;
mod refine;
mod report;
mod rules;
mod walk;

use foldhash::HashSet;
use vise_engine::Engine;

pub use code::{Code, Level, UnknownCode};
use levels::Levels;
use model::Model;
pub use options::{CheckOptions, Declaration, FlagRef};
pub use report::{Finding, Part, Report, ScreenSize};

/// Walks every path from the root, in every language, without running a handler.
///
/// A handler is taken to be able to fail, to return anything up to its `LOAD` size, to end the dialog,
/// to change the language, and to change every user flag that `options` does not rule out. If the
/// report [passes](Report::passes) at the default levels, no input and no such handler can cause a
/// fault, except where it warns of `possible-loop`, `stack-growth` or `non-gsm-value`.
pub fn check(engine: &Engine, options: &CheckOptions) -> Report {
    let model = Model::new(engine, options);
    let levels = Levels::new(model.application, options);
    let (candidates, screens) = refine::confirm(&model, &levels, options.budget);
    let is_complete = candidates
        .iter()
        .all(|candidate| candidate.finding.code != Code::Unproved);

    let mut findings: Vec<Finding> = model
        .problems
        .iter()
        .chain(&levels.problems)
        .map(Finding::from)
        .collect();
    findings.extend(candidates.into_iter().map(|candidate| candidate.finding));
    drop_repeats(&mut findings);
    findings.sort_by(|one, other| (&one.file, one.line).cmp(&(&other.file, other.line)));
    Report {
        findings,
        screens,
        is_complete,
    }
}

/// Languages that share their texts give one finding, and an endless loop explains why the walk stopped there.
fn drop_repeats(findings: &mut Vec<Finding>) {
    let loops = findings
        .iter()
        .filter(|finding| finding.code == Code::EndlessLoop && finding.severity == Level::Error);
    let loops: HashSet<_> = loops
        .map(|finding| (finding.file.clone(), finding.line))
        .collect();
    let mut seen = HashSet::default();
    findings.retain(|finding| {
        let place = (finding.file.clone(), finding.line);
        let is_explained = finding.code == Code::Unproved && loops.contains(&place);
        !is_explained && seen.insert((place, finding.message.clone()))
    });
}

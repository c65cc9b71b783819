//! The texts that vise itself shows, which are English until the application translates them.

use vise_engine::Language;

use super::candidate::Candidate;
use super::context::Context;
use crate::check::Code;
use crate::check::walk::{Event, Observed};

/// `paged` holds the screens that can have a second page, each with a language in which it can.
pub(super) fn find(context: &mut Context<'_>, paged: &[(usize, Option<Language>)]) {
    let (model, walk) = (context.model, context.walk);
    let edges = || {
        walk.edges
            .iter()
            .filter(|edge| context.is_reached(edge.from))
    };
    let happens = |test: fn(&Event) -> bool| edges().any(|edge| edge.events.iter().any(test));
    let observations = context.observations();
    let is_observed = |what| observations.iter().any(|seen| seen.what == what);
    let has_typos = happens(|event| *event == Event::Invalid) || is_observed(Observed::InvalidEnd);
    let has_failures =
        happens(|event| matches!(event, Event::Failure { .. })) || is_observed(Observed::FailedEnd);

    for language in model
        .languages
        .iter()
        .flatten()
        .filter(|language| language.code() != "eng")
    {
        let screens = paged
            .iter()
            .filter(|(_, paged_in)| *paged_in == Some(*language));
        let (mut next, mut previous, mut pages_at_end) = (false, false, false);
        for control in screens.map(|(screen, _)| &walk.states[*screen].control) {
            let is_last = control.pending.first().is_none();
            next |= is_last || control.view.next.is_none();
            previous |= is_last || control.view.previous.is_none();
            pages_at_end |= is_last;
        }
        let labels = [
            ("_next", next),
            ("_previous", previous),
            ("_invalid_input", has_typos || pages_at_end),
            ("_error", has_failures),
            // A server shows this one whenever its store is down or a turn is late.
            ("_fault", true),
            ("_resume", model.offers_resume),
            ("_resume_continue", model.offers_resume),
            ("_resume_restart", model.offers_resume),
        ];
        let lacking: Vec<_> = labels
            .into_iter()
            .filter(|(label, can_show)| {
                *can_show && model.application.label(label, Some(*language)).is_none()
            })
            .map(|(label, _)| format!("`{label}`"))
            .collect();
        if lacking.is_empty() {
            continue;
        }
        let message = format!(
            "built-in texts show in English to subscribers who use {language}; translate {} under `[{language}]` in labels.toml",
            lacking.join(", ")
        );
        let mut candidate =
            Candidate::new(Code::UntranslatedBuiltIn, message).language(Some(*language));
        candidate.finding.file = Some("labels.toml".into());
        context.report(candidate);
    }
}

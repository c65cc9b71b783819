//! The texts that vise itself shows, which are English until the application translates them.

use std::collections::BTreeSet;

use vise_engine::Language;
use vise_vm::flow::{Instruction, Source};

use super::candidate::Candidate;
use super::context::Context;
use crate::check::code::Code;
use crate::check::walk::{Edge, Event, Observed};

/// The built-in texts that flows can show, each with a language in which it can.
#[derive(Default)]
pub(super) struct Shown(BTreeSet<(Option<Language>, &'static str)>);

impl Shown {
    pub(super) fn note_flow_screen(
        &mut self,
        instruction: &Instruction,
        language: Option<Language>,
        has_back: bool,
        is_paged: bool,
    ) {
        let mut labels = Vec::new();
        labels.extend(has_back.then_some("_back"));
        labels.extend(["_next", "_previous"].into_iter().filter(|_| is_paged));
        let has_own_reason = instruction
            .screen()
            .is_some_and(|screen| screen.error.is_some());
        match instruction {
            _ if has_own_reason => {}
            Instruction::Ask(ask) => {
                labels.extend(ask.reader.refusals().iter().map(|refusal| refusal.label))
            }
            Instruction::Menu(menu) if menu.entries.is_empty() && !has_back && !is_paged => {}
            _ => labels.push("_not_offered"),
        }
        if let Instruction::Pick(pick) = instruction
            && let Source::Named(_, list) = &pick.source
        {
            labels.extend((list.is_none() || !pick.filters.is_empty()).then_some("_empty"));
        }
        self.0
            .extend(labels.into_iter().map(|label| (language, label)));
    }
}

/// `paged` holds the screens that can have a second page, each with a language in which it can.
pub(super) fn find(
    context: &mut Context<'_>,
    paged: &[(usize, Option<Language>)],
    by_flows: &Shown,
) {
    let (model, walk) = (context.model, context.walk);
    let happens = |test: fn(&Event) -> bool| {
        let in_assembly = |edge: &&Edge| {
            context.is_reached(edge.from) && !model.program.is_flow(walk.node(edge.from))
        };
        walk.edges
            .iter()
            .filter(in_assembly)
            .any(|edge| edge.events.iter().any(test))
    };
    let observations = context.observations();
    let is_observed = |what| observations.iter().any(|seen| seen.what == what);
    let has_typos = happens(|event| *event == Event::Invalid) || is_observed(Observed::InvalidEnd);
    let has_failures =
        happens(|event| matches!(event, Event::Failure { .. })) || is_observed(Observed::FailedEnd);

    for language in model
        .languages
        .iter()
        .flatten()
        .filter(|language| language.code() != "eng" && model.has_texts_in(Some(**language)))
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
        let mut shown: Vec<_> = labels
            .into_iter()
            .filter_map(|(label, can_show)| can_show.then_some(label))
            .collect();
        for (_, label) in by_flows
            .0
            .iter()
            .filter(|(shown_in, _)| *shown_in == Some(*language))
        {
            shown.extend((!shown.contains(label)).then_some(label));
        }
        let lacking = shown
            .into_iter()
            .filter(|label| model.application.label(label, Some(*language)).is_none());
        let lacking: Vec<_> = lacking.map(|label| format!("`{label}`")).collect();
        if lacking.is_empty() {
            continue;
        }
        let message = format!(
            "built-in texts show in English to subscribers who use {language}; translate {} under `[{language}]` in labels.toml{}",
            lacking.join(", "),
            if model.application.has_flows() {
                ", or in the catalogue"
            } else {
                ""
            }
        );
        let mut candidate =
            Candidate::new(Code::UntranslatedBuiltIn, message).language(Some(*language));
        candidate.finding.file = Some("labels.toml".into());
        context.report(candidate);
    }
}

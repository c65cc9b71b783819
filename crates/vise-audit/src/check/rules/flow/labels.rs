//! The labels of entries and rows: those that read as another key, those that are cut, and those that a language lacks.

use vise_engine::{Language, Position};
use vise_state::flow::Choices;
use vise_vm::flow::{Instruction, ascii_digits};

use super::offers::{Label, Offer, offers};
use crate::check::code::Code;
use crate::check::rules::candidate::Candidate;
use crate::check::rules::context::Context;

pub(super) fn find(context: &mut Context<'_>) {
    let model = context.model;
    for (state, at, instruction, _) in context.flow_screens() {
        let facts = &context.walk.states[state].facts;
        for offer in offers(model, at, instruction, facts) {
            let back = model
                .program
                .back_key_of(instruction, &Choices::Listed(offer.entries.clone()));
            let back = back.filter(|_| facts.may_be(model.flows.back, true));
            for &language in &model.languages {
                let mut labels = Labels {
                    context,
                    state,
                    at,
                    language,
                };
                labels.like_keys(&offer, back.as_deref());
                if let Instruction::Pick(pick) = instruction {
                    labels.cut(&offer, pick.size);
                    labels.untranslated(&offer);
                }
            }
        }
    }
}

struct Labels<'c, 'a> {
    context: &'c mut Context<'a>,
    state: usize,
    at: Position,
    language: Option<Language>,
}

impl<'a> Labels<'_, 'a> {
    fn like_keys(&mut self, offer: &Offer<'a>, back: Option<&str>) {
        for (key, label) in &offer.items {
            let Some(text) = label.fixed_text(self.context.model, self.language) else {
                continue;
            };
            let typed = ascii_digits(text.trim());
            if *typed != **key
                && (back == Some(&typed) || offer.items.iter().any(|(other, _)| **other == *typed))
            {
                let message = format!(
                    "the label of choice `{key}` is `{text}`, and typing that chooses something else; add a word to the label, or ask for a number"
                );
                return self.report(
                    Candidate::new(Code::LabelIsKey, message).once_for_all_languages(),
                    *label,
                );
            }
        }
    }

    fn cut(&mut self, offer: &Offer<'a>, size: u32) {
        let layout = &self.context.model.application.settings().layout;
        for (_, label) in &offer.items {
            let text = label
                .fixed_text(self.context.model, self.language)
                .unwrap_or_default();
            if layout.measure(&text).used > size as usize {
                let message = format!(
                    "the label {text:?} is over its pick's size of {size}, so it shows as {:?}; shorten it, or raise the `size`",
                    layout.unit.cut(&text, size)
                );
                self.report(
                    Candidate::new(Code::CutLabel, message)
                        .about(&text)
                        .once_for_all_languages(),
                    *label,
                );
            }
        }
    }

    /// A list with no column for a language is taken to hold names, which need no translation.
    fn untranslated(&mut self, offer: &Offer<'a>) {
        let Some(language) = self.language else {
            return;
        };
        let has_label = |row: &vise_vm::flow::ListRow| {
            row.translations
                .iter()
                .any(|(known, label)| *known == language && !label.is_empty())
        };
        let Some((_, Label::Listed(list, _))) = offer.items.first() else {
            return;
        };
        if !list.rows.iter().any(has_label) {
            return;
        }
        for (_, label) in &offer.items {
            if let Label::Listed(_, row) = label
                && !has_label(row)
            {
                let message = format!(
                    "the label {:?} has no translation into {language}; add one",
                    row.label(None)
                );
                self.report(
                    Candidate::new(Code::MissingTranslation, message).about(&row.line.to_string()),
                    *label,
                );
            }
        }
    }

    /// Places the finding at the label's own line.
    fn report(&mut self, candidate: Candidate, label: Label<'_>) {
        let mut candidate = candidate
            .at(self.at)
            .via(self.state, &[])
            .language(self.language)
            .unstable();
        match label {
            Label::Entry(text) | Label::Written(text) => {
                if let Some((_, source)) = self.context.model.application.flow_text(text, None) {
                    candidate = candidate.in_text(source, 1);
                }
            }
            Label::Listed(list, row) => {
                (candidate.finding.file, candidate.finding.line) =
                    (Some(list.file.clone()), Some(row.line))
            }
            Label::Unknown => {}
        }
        self.context.report(candidate);
    }
}

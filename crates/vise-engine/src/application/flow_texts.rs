//! The texts of flows, in each language.

use smallvec::SmallVec;
use vise_render::{Phrase, Template, Value};
use vise_state::{Dialog, Language, Session};
use vise_vm::flow::{Refusal, TextId, Texts};

use super::Application;
use crate::Source;

impl Application {
    /// Whether any node is a flow.
    pub fn has_flows(&self) -> bool {
        self.has_flows
    }

    /// The flows' texts and labels that have something to translate, in the order of the source.
    pub fn flow_texts(&self) -> impl ExactSizeIterator<Item = TextId> + use<> {
        let has_words = |text: &TextId| {
            self.flow_text(*text, None)
                .is_some_and(|(template, source)| match template.placeholders() {
                    [only] => source.text != format!("{{{{{}}}}}", only.name),
                    _ => !source.text.is_empty(),
                })
        };
        let texts: Vec<TextId> = (0..self.flow_texts.len() as u32)
            .map(TextId)
            .filter(has_words)
            .collect();
        texts.into_iter()
    }

    /// A flow's text or label. The source of a translation has the place of the text that it translates.
    pub fn flow_text(
        &self,
        text: TextId,
        language: Option<Language>,
    ) -> Option<(&Template, &Source)> {
        let (template, source) = self.flow_texts.get(text.0 as usize)?.get(language)?;
        Some((template, source))
    }

    /// The text of a built-in reason.
    pub fn reason_text(&self, refusal: &Refusal, language: Option<Language>) -> String {
        let text = self.label_text(refusal.label, language);
        text.replace("{{min}}", &refusal.min)
            .replace("{{max}}", &refusal.max)
    }

    /// A text's template, with the values that its names have in a dialog.
    pub(super) fn with_values<'a>(
        &'a self,
        text: TextId,
        dialog: &'a Dialog,
        language: Option<Language>,
    ) -> Filled<'a> {
        let template = self
            .flow_text(text, language)
            .map_or(&super::NO_TEMPLATE, |(template, _)| template);
        let values = template.placeholders().iter().map(|placeholder| {
            match dialog.flow.binding(&placeholder.name) {
                Some(binding) => {
                    Value::sized(binding.shown_text(), binding.size).compared_as(&binding.value)
                }
                None => Value::whole(""),
            }
        });
        Filled {
            template,
            values: values.collect(),
        }
    }
}

/// A template and a value for each of its placeholders.
pub(super) struct Filled<'a> {
    template: &'a Template,
    values: SmallVec<[Value<'a>; 2]>,
}

impl<'a> Filled<'a> {
    pub(super) fn replace_values(&mut self, value: Value<'a>) {
        self.values.fill(value);
    }

    pub(super) fn phrase(&self) -> Phrase<'_> {
        Phrase::Template(self.template, &self.values)
    }
}

impl Texts for Application {
    fn text(&self, text: TextId, session: &Session) -> String {
        let filled = self.with_values(text, &session.dialog, self.language_of(session));
        self.settings.layout.fill(filled.phrase())
    }

    fn reason(&self, refusal: &Refusal, session: &Session) -> String {
        self.reason_text(refusal, self.language_of(session))
    }
}

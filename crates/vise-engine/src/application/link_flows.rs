//! Takes compiled flows into an application, and translates their texts.

use std::sync::Arc;

use vise_render::Template;
use vise_state::Language;
use vise_vm::flow::{Flow, TextId};

use super::{ApplicationBuilder, Localized, Origin};
use crate::{BUILT_IN_LABELS, FLOW_LABELS, Problem, Settings, Source};

/// These are for a compiler of flows. To add flows from their source, use `vise-flow`.
impl ApplicationBuilder {
    /// The settings.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The nodes of assembly added so far, in the order of their names.
    pub fn node_names(&self) -> impl Iterator<Item = &str> {
        self.code.keys().map(String::as_str)
    }

    /// Adds a text that a flow's instructions can name. The catalogues translate it.
    pub fn add_flow_text(&mut self, template: Template, source: Source) -> TextId {
        self.flow_texts.push((template, source));
        TextId(self.flow_texts.len() as u32 - 1)
    }

    /// Adds a flow, with its file, that file's text, and the line of each instruction.
    pub fn add_flow(&mut self, flow: Flow, file: &str, text: Arc<str>, lines: Vec<u32>) {
        let origin = Origin {
            file: file.to_owned(),
            text: Some(text),
            lines,
        };
        self.code.insert(flow.name.clone(), (Vec::new(), origin));
        self.flows.push(flow);
    }

    pub(super) fn translate_flow_texts(&mut self) -> Vec<Localized<(Template, Source)>> {
        let languages = self.catalogue_languages();
        let mut texts = Vec::with_capacity(self.flow_texts.len());
        for (template, source) in std::mem::take(&mut self.flow_texts) {
            let mut text = Localized::default();
            for &language in &languages {
                let Some(translated) = self.catalogues.get(&source.text, language) else {
                    continue;
                };
                match translation_of(&template, translated) {
                    Ok(template) => {
                        let source = Source {
                            text: translated.to_owned(),
                            language: Some(language),
                            ..source.clone()
                        };
                        text.insert(Some(language), (template, source));
                    }
                    Err(cause) => self.problems.push(
                        Problem::warning(format!(
                            "the `{language}` translation of this text is left out: {cause}"
                        ))
                        .file(source.file.as_deref().unwrap_or_default())
                        .line(source.line)
                        .note("translation", translated),
                    ),
                }
            }
            text.insert(None, (template, source));
            texts.push(text);
        }
        texts
    }

    /// Lets the catalogues translate the built-in labels too, so that one file serves a language.
    pub(super) fn translate_built_in_labels(&mut self) {
        for language in self.catalogue_languages() {
            for (label, built_in) in BUILT_IN_LABELS.iter().chain(FLOW_LABELS) {
                let texts = self.labels.get(*label);
                if texts.is_some_and(|texts| texts.languages().any(|known| known == language)) {
                    continue;
                }
                let plain = texts
                    .and_then(|texts| texts.plain.as_ref())
                    .map_or(*built_in, |source| &source.text);
                if let Some(translated) = self.catalogues.get(plain, language) {
                    let source = Source::new(translated).language(language);
                    self.labels
                        .entry((*label).to_owned())
                        .or_default()
                        .insert(Some(language), source);
                }
            }
        }
    }

    fn catalogue_languages(&self) -> Vec<Language> {
        let mut languages: Vec<Language> = self.catalogues.by_language.keys().copied().collect();
        languages.sort();
        languages
    }
}

/// A translation may show only what its text does, since nothing else was checked.
fn translation_of(original: &Template, translated: &str) -> Result<Template, String> {
    let template = Template::parse(translated).map_err(|error| error.message)?;
    let is_known = |name: &str| {
        original
            .placeholders()
            .iter()
            .any(|known| known.name == name)
    };
    match template
        .placeholders()
        .iter()
        .find(|placeholder| !is_known(&placeholder.name))
    {
        Some(unknown) => Err(format!(
            "it names `{}`, and the text does not; keep what stands in braces as it is",
            unknown.name
        )),
        None => Ok(template),
    }
}

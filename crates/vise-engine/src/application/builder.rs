use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use vise_asm::{FlagNames, assemble};
use vise_bytecode::Instruction;
use vise_render::Template;
use vise_state::Language;
use vise_vm::flow::Flow;

use super::{Catalogues, CompiledTemplate, Localized, Origin};
use crate::{PluralRule, Problem, Settings, Source};

/// Collects an application's parts. What is given twice for one name and language is replaced.
/// Errors are kept until [`build`](Self::build), which reports them all.
#[derive(Debug)]
#[must_use]
pub struct ApplicationBuilder {
    pub(super) settings: Settings,
    pub(super) flag_names: FlagNames,
    pub(super) code: BTreeMap<String, (Vec<Instruction>, Origin)>,
    pub(super) templates: HashMap<String, Localized<CompiledTemplate>>,
    pub(super) labels: HashMap<String, Localized<Source>>,
    pub(super) contents: HashMap<String, Localized<Source>>,
    pub(super) catalogues: Catalogues,
    pub(super) flows: Vec<Flow>,
    pub(super) flow_texts: Vec<(Template, Source)>,
    pub(super) problems: Vec<Problem>,
}

impl ApplicationBuilder {
    pub(super) fn new(settings: Settings) -> Self {
        Self {
            flag_names: settings.flag_names(),
            problems: settings.problems(),
            settings,
            code: BTreeMap::new(),
            templates: HashMap::default(),
            labels: HashMap::default(),
            contents: HashMap::default(),
            catalogues: Catalogues::default(),
            flows: Vec::new(),
            flow_texts: Vec::new(),
        }
    }

    /// Adds a node from assembly.
    pub fn node(mut self, name: &str, assembly: impl Into<Source>) -> Self {
        let Source { text, file, .. } = assembly.into();
        let file = file.unwrap_or_else(|| format!("{name}.vis"));
        let text: Arc<str> = text.into();
        let assembly = assemble(&text, &self.flag_names);
        let diagnostics = assembly.diagnostics().iter();
        self.problems
            .extend(diagnostics.map(|diagnostic| Problem::in_assembly(diagnostic, &file, &text)));
        let origin = Origin {
            file,
            text: Some(text),
            lines: assembly.lines().to_vec(),
        };
        self.code
            .insert(name.to_owned(), (assembly.instructions().to_vec(), origin));
        self
    }

    /// Adds a node from decoded bytecode.
    pub fn node_instructions(mut self, name: &str, instructions: Vec<Instruction>) -> Self {
        let origin = Origin {
            file: format!("{name}.bin"),
            ..Origin::default()
        };
        self.code.insert(name.to_owned(), (instructions, origin));
        self
    }

    /// Adds a node's template, or a translation of it.
    pub fn template(mut self, node: &str, template: impl Into<Source>) -> Self {
        let source: Source = template.into();
        match Template::parse(&source.text) {
            Ok(template) => {
                let templates = self.templates.entry(node.to_owned()).or_default();
                templates.insert(
                    source.language,
                    CompiledTemplate {
                        template,
                        symbols: Vec::new(),
                        source,
                    },
                );
            }
            Err(error) => {
                let file = source.file.unwrap_or_else(|| format!("{node}.hbs"));
                let line = source.line.saturating_add(error.line.saturating_sub(1));
                self.problems
                    .push(Problem::error(error.message).file(file).line(line));
            }
        }
        self
    }

    /// Adds a label's text, or a translation of it.
    pub fn label(mut self, label: &str, text: impl Into<Source>) -> Self {
        let source: Source = text.into();
        self.labels
            .entry(label.to_owned())
            .or_default()
            .insert(source.language, source);
        self
    }

    /// Adds the fixed content of a symbol that has no handler, or a translation of it.
    pub fn content(mut self, symbol: &str, text: impl Into<Source>) -> Self {
        let source: Source = text.into();
        self.contents
            .entry(symbol.to_owned())
            .or_default()
            .insert(source.language, source);
        self
    }

    /// Adds a text to the catalogue that [`Call::translate`](crate::Call::translate) reads.
    pub fn translation(
        mut self,
        language: Language,
        text: impl Into<String>,
        translated: impl Into<String>,
    ) -> Self {
        let texts = &mut self.catalogues.of(language).texts;
        texts.insert(text.into(), vec![translated.into()]);
        self
    }

    /// Adds a text with its untranslated plural, and its forms in a language. With no forms, only
    /// the plural is kept. [`Call::translate`](crate::Call::translate) gives the first form.
    pub fn plural_translation(
        mut self,
        language: Language,
        text: impl Into<String>,
        plural: impl Into<String>,
        forms: Vec<String>,
    ) -> Self {
        let text = text.into();
        self.catalogues.plurals.insert(text.clone(), plural.into());
        if !forms.is_empty() {
            self.catalogues.of(language).texts.insert(text, forms);
        }
        self
    }

    /// Says how a language chooses among plural forms.
    pub fn plural_rule(mut self, language: Language, rule: PluralRule) -> Self {
        self.catalogues.of(language).rule = rule;
        self
    }

    /// Adds a problem that was found elsewhere, to be reported with the rest.
    pub fn problem(mut self, problem: Problem) -> Self {
        self.problems.push(problem);
        self
    }

    /// The instructions of all nodes added so far.
    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.code
            .values()
            .flat_map(|(instructions, _)| instructions)
    }
}

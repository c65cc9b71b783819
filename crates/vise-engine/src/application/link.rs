//! Joins an application's parts, so that a turn parses nothing and looks up no name.

use std::collections::BTreeSet;

use vise_state::Language;
use vise_vm::Program;

use super::{Application, ApplicationBuilder, CompiledTemplate, Localized, Node};
use crate::{BuildError, Problem, labels};

impl ApplicationBuilder {
    /// Links the application. A missing node or handler is no error here, but a fault when it is reached.
    pub fn build(mut self) -> Result<Application, BuildError> {
        let has_flows = !self.flows.is_empty();
        let flow_texts = self.translate_flow_texts();
        if has_flows {
            self.translate_built_in_labels();
        }
        let code = self
            .code
            .iter_mut()
            .map(|(name, (instructions, _))| (name.clone(), std::mem::take(instructions)));
        let linked = Program::link_with_flows(
            code,
            std::mem::take(&mut self.flows),
            self.settings.vm_options(),
        );
        if linked
            .as_ref()
            .is_ok_and(|program| self.menu_bytes(program) > Application::MAX_MENU_BYTES)
        {
            let limit = Application::MAX_MENU_BYTES;
            self.problems.push(Problem::error(format!(
                "the menu entries take over {limit} bytes in all; shorten the labels"
            )));
        }
        let program = match linked {
            Ok(program) if !self.problems.iter().any(|problem| problem.is_error) => program,
            failed => {
                self.problems
                    .extend(failed.err().map(|error| Problem::error(error.to_string())));
                return Err(self.problems.into());
            }
        };
        let languages = self.languages();
        let nodes = program
            .nodes()
            .map(|node| self.link_node(program.node_name(node), &program))
            .collect();
        let entries = program.entries().iter();
        Ok(Application {
            nodes,
            has_flows,
            flow_texts,
            entries: entries
                .map(|entry| self.entry(program.selector(entry.selector), &entry.label))
                .collect(),
            default_next: self.entry(&self.settings.next, "_next"),
            default_previous: self.entry(&self.settings.previous, "_previous"),
            program,
            languages,
            settings: self.settings,
            flag_names: self.flag_names,
            labels: self.labels,
            contents: self.contents,
            catalogues: self.catalogues,
            warnings: self.problems,
        })
    }

    fn link_node(&mut self, name: &str, program: &Program) -> Node {
        let mut templates = self.templates.remove(name).unwrap_or_default();
        let translated = templates
            .translations
            .iter_mut()
            .map(|(_, compiled)| compiled);
        for CompiledTemplate {
            template, symbols, ..
        } in templates.plain.iter_mut().chain(translated)
        {
            *symbols = template
                .placeholders()
                .iter()
                .map(|placeholder| program.symbol(&placeholder.name))
                .collect();
        }
        let origin = self
            .code
            .remove(name)
            .map(|(_, origin)| origin)
            .unwrap_or_default();
        Node {
            name: name.into(),
            origin,
            templates,
        }
    }

    /// What the entries will take once each has its own copy of its label, or a little past the limit.
    fn menu_bytes(&self, program: &Program) -> usize {
        let mut bytes = 0;
        for entry in program.entries() {
            let fixed = size_of::<String>()
                + program.selector(entry.selector).len()
                + self.settings.separator.len();
            let texts = self
                .labels
                .get(&entry.label)
                .into_iter()
                .flat_map(Localized::all);
            bytes += fixed
                + entry.label.len()
                + texts.map(|source| fixed + source.text.len()).sum::<usize>();
            if bytes > Application::MAX_MENU_BYTES {
                break;
            }
        }
        bytes
    }

    /// A menu entry as it is shown in each language.
    fn entry(&self, selector: &str, label: &str) -> Localized<String> {
        let join = |text: &str| [selector, &self.settings.separator, text].concat();
        let texts = self.labels.get(label);
        let plain = texts
            .and_then(|texts| texts.plain.as_ref())
            .map_or(labels::fallback(label), |source| &source.text);
        let translations = texts.into_iter().flat_map(|texts| &texts.translations);
        Localized {
            plain: Some(join(plain)),
            translations: translations
                .map(|(language, source)| (*language, join(&source.text)))
                .collect(),
        }
    }

    fn languages(&self) -> Vec<Language> {
        let catalogues = self.catalogues.by_language.iter();
        let mut languages: BTreeSet<Language> = catalogues
            .filter(|(_, catalogue)| !catalogue.texts.is_empty())
            .map(|(language, _)| *language)
            .collect();
        languages.extend(self.templates.values().flat_map(Localized::languages));
        languages.extend(
            self.labels
                .values()
                .chain(self.contents.values())
                .flat_map(Localized::languages),
        );
        languages.into_iter().collect()
    }
}

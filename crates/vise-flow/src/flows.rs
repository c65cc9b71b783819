use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use vise_engine::ApplicationBuilder;
use vise_vm::flow::List;

use crate::compile;
use crate::report::{File, problems};
use crate::syntax::{self, Action, Parsed};

/// The flows of one application, and the lists that they pick from.
///
/// Errors are kept until the application is built, which reports them all.
#[derive(Debug, Default)]
pub struct Flows {
    files: Vec<File>,
    parsed: Parsed,
    lists: BTreeMap<String, List>,
}

impl Flows {
    /// No flows yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the flows of a file. Its name is for messages.
    pub fn add_file(&mut self, name: &str, text: &str) {
        let text: Arc<str> = text.strip_prefix('\u{feff}').unwrap_or(text).into();
        syntax::parse(self.files.len(), &text, &mut self.parsed);
        self.files.push(File {
            name: name.to_owned(),
            text,
        });
    }

    /// Adds the list that `pick … from SOURCE` uses if the application has no handler of that name.
    pub fn add_list(&mut self, source: &str, list: List) {
        self.lists.insert(source.to_owned(), list);
    }

    /// The names of the flows.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.parsed.flows.iter().map(|flow| flow.name.text.as_str())
    }

    /// Every source that a `pick … from` names, once each.
    pub fn sources(&self) -> impl Iterator<Item = &str> {
        self.named_by(|action| match action {
            Action::Pick(pick) => Some(&pick.source.as_ref()?.text),
            _ => None,
        })
    }

    /// Every handler that a `get`, `run` or `check` names, once each.
    pub fn handlers(&self) -> impl Iterator<Item = &str> {
        self.named_by(|action| match action {
            Action::Ask(ask) => Some(&ask.check.as_ref()?.text),
            Action::Invoke(invoke) => Some(&invoke.name.text),
            _ => None,
        })
    }

    /// Compiles the flows into an application. Add its nodes of assembly first, since flows can name them.
    pub fn add_to(self, mut builder: ApplicationBuilder) -> ApplicationBuilder {
        let Self {
            files,
            mut parsed,
            lists,
        } = self;
        let mut others = compile::compile(&mut parsed, &files, lists, &mut builder);
        others.splice(..0, problems(parsed.mistakes, &files));
        others
            .into_iter()
            .fold(builder, ApplicationBuilder::problem)
    }

    fn named_by<'a>(
        &'a self,
        name: impl Fn(&'a Action) -> Option<&'a String>,
    ) -> impl Iterator<Item = &'a str> {
        let statements = self
            .parsed
            .flows
            .iter()
            .flat_map(|flow| syntax::all_statements(&flow.block));
        let names: BTreeSet<&str> = statements
            .filter_map(|statement| name(&statement.action))
            .map(String::as_str)
            .collect();
        names.into_iter()
    }
}

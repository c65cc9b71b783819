//! Watches a turn, and stands in for the handlers that must not run.

use serde::Serialize;
use vise_audit::trace::{self, FlowTrace};
use vise_engine::{
    Application, Call, Failure, Flags, Language, Observer, Outcome, Position, Session,
};
use vise_state::{Data, Dialog};

use crate::handler_result::HandlerResult;

/// The most statements and instructions of one turn that are kept.
const MAX_STEPS: usize = 400;

/// A statement or instruction that ran.
#[derive(Clone, Serialize)]
pub(crate) struct Step {
    #[serde(skip)]
    pub(crate) node: String,
    pub(crate) file: String,
    pub(crate) line: Option<u32>,
    source: String,
    /// The mnemonic, which for a batch line is not the one in the source. A statement has none.
    operation: Option<String>,
    effects: Vec<String>,
    failure: Option<String>,
}

pub(crate) struct Tracer<'a> {
    application: &'a Application,
    /// A symbol's invocations take its entries in order, and the last one repeats.
    stubs: &'a [HandlerResult],
    pub(crate) steps: Vec<Step>,
    pub(crate) steps_left_out: usize,
    pub(crate) results: Vec<HandlerResult>,
    /// The dialog as last seen: the session drops it when the call ends.
    pub(crate) dialog: Dialog,
    flow: FlowTrace,
    flags: Flags,
    language: Option<Language>,
    /// The data as the running handler found it.
    data: Data,
    /// The result of the running handler, until the VM has taken or rejected it.
    replied: Option<HandlerResult>,
    /// The symbol that has just been resolved, with its failure.
    resolved: Option<(String, Option<Failure>)>,
}

impl<'a> Tracer<'a> {
    pub(crate) fn new(
        application: &'a Application,
        session: &Session,
        stubs: &'a [HandlerResult],
    ) -> Self {
        Self {
            application,
            stubs,
            steps: Vec::new(),
            steps_left_out: 0,
            results: Vec::new(),
            dialog: session.dialog.clone(),
            flow: FlowTrace::new(session),
            flags: session.flags.clone(),
            language: session.language,
            data: Data::default(),
            replied: None,
            resolved: None,
        }
    }

    /// Ends the turn, and says what its input did with no code: Back, or a turn of the page.
    pub(crate) fn finish(&mut self, session: &Session) -> Vec<String> {
        let is_direct = self.steps.is_empty() && session.dialog.is_open();
        let effects = is_direct.then(|| self.effects(None, session));
        self.remember(session);
        effects.unwrap_or_default()
    }

    fn remember(&mut self, session: &Session) {
        if session.dialog.node().is_some() {
            self.dialog.clone_from(&session.dialog);
        }
        self.flow = FlowTrace::new(session);
        self.flags.clone_from(&session.flags);
        (self.language, self.resolved) = (session.language, None);
    }

    fn effects(&mut self, position: Option<Position>, session: &Session) -> Vec<String> {
        let (application, dialog) = (self.application, &session.dialog);
        let mut effects = match position {
            Some(position) if application.program().is_flow(position.node) => Vec::new(),
            Some(_) => self.effects_of_assembly(dialog),
            None => self.new_page(dialog).into_iter().collect(),
        };
        effects.extend(self.flow.advance(application, position, session));
        let label = |flag| application.flag_label(flag);
        effects
            .extend(newly_set(&self.flags, &session.flags).map(|flag| format!("+{}", label(flag))));
        effects
            .extend(newly_set(&session.flags, &self.flags).map(|flag| format!("−{}", label(flag))));
        let language = session
            .language
            .filter(|_| session.language != self.language);
        effects.extend(language.map(|language| format!("language {language}")));
        effects
    }

    fn effects_of_assembly(&self, dialog: &Dialog) -> Vec<String> {
        let program = self.application.program();
        let mut effects = Vec::new();
        if let Some(node) = dialog.node().filter(|_| dialog.stack != self.dialog.stack) {
            let arrow = if dialog.stack.len() > self.dialog.stack.len() {
                "→"
            } else {
                "↑"
            };
            effects.push(format!("{arrow} {}", program.node_name(node)));
        } else {
            effects.extend(self.new_page(dialog));
        }
        if let Some((symbol, None)) = &self.resolved {
            let value = program.symbol(symbol).and_then(|id| dialog.value(id));
            effects.extend(value.map(|value| format!("{} bytes", value.text.len())));
        }
        effects
    }

    fn new_page(&self, dialog: &Dialog) -> Option<String> {
        (dialog.page != self.dialog.page).then(|| format!("page {}", u64::from(dialog.page) + 1))
    }
}

/// The flags that a handler may change, and that are set in `now` only.
pub(crate) fn newly_set<'a>(then: &'a Flags, now: &'a Flags) -> impl Iterator<Item = u32> + 'a {
    now.iter()
        .filter(|flag| *flag >= Flags::TERMINATE && !then.get(*flag))
}

impl Observer for Tracer<'_> {
    fn before(&mut self, position: Position, session: &mut Session) {
        self.remember(session);
        let (application, program) = (self.application, self.application.program());
        if trace::is_generated(application, position) {
            return;
        }
        if self.steps.len() == MAX_STEPS {
            self.steps_left_out += 1;
        } else if let Some(location) = application.location(position) {
            let instruction = program.instruction(position).map(ToString::to_string);
            self.steps.push(Step {
                node: program.node_name(position.node).to_owned(),
                file: location.file,
                line: location.line,
                source: trace::statement(application, position).unwrap_or(location.text),
                operation: instruction.and_then(|text| text.split(' ').next().map(str::to_owned)),
                effects: Vec::new(),
                failure: None,
            });
        }
    }

    fn after(&mut self, position: Position, session: &Session) {
        if self.steps_left_out == 0 && !trace::is_generated(self.application, position) {
            let effects = self.effects(Some(position), session);
            let failure = self.resolved.take().and_then(|(_, failure)| failure);
            if let Some(step) = self.steps.last_mut() {
                step.effects = effects;
                step.failure = failure.map(|failure| format!("failed with {failure}"));
            }
        }
        self.remember(session);
    }

    fn intercept(&mut self, call: &mut Call<'_>) -> Option<Outcome> {
        self.data.clone_from(call.data());
        let symbol = call.symbol();
        let is_for_symbol = |result: &&HandlerResult| result.symbol == symbol;
        let earlier = self.results.iter().filter(is_for_symbol).count();
        let stub = self
            .stubs
            .iter()
            .filter(is_for_symbol)
            .take(earlier + 1)
            .last()?;
        if let Some(data) = &stub.data {
            call.data_mut().clone_from(data);
        }
        Some(stub.outcome.clone())
    }

    fn replied(&mut self, symbol: &str, outcome: &Outcome, session: &Session) {
        let mut result = HandlerResult::new(symbol, outcome.clone());
        result.data = (session.data != self.data).then(|| session.data.clone());
        self.replied = Some(result);
    }

    fn resolved(&mut self, symbol: &str, failure: Option<&Failure>) {
        if let Some(mut result) = self.replied.take() {
            result.outcome = failure.cloned().map_or(result.outcome, Err);
            self.results.push(result);
        }
        self.resolved = Some((symbol.to_owned(), failure.cloned()));
    }
}

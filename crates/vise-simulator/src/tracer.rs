//! Watches a turn, and answers for the handlers that must not run.

use serde::Serialize;
use vise_engine::{
    Application, Call, Engine, Failure, Flags, Language, Observer, Outcome, Position, Reply,
    Session,
};
use vise_state::{Dialog, Showing};

/// The most instructions of one turn that are kept.
const MAX_STEPS: usize = 400;

/// What handlers answer, by symbol. A symbol's invocations take its entries in order, and the last one repeats.
pub(crate) type Answers = Vec<(String, Outcome)>;

/// An instruction that ran.
#[derive(Clone, Serialize)]
pub(crate) struct Step {
    #[serde(skip)]
    pub(crate) node: String,
    file: String,
    line: Option<u32>,
    source: String,
    /// The mnemonic, which for a batch line is not the one in the source.
    operation: String,
    effects: Vec<String>,
    failure: Option<String>,
}

pub(crate) struct Tracer<'a> {
    engine: &'a Engine,
    stubs: &'a [(String, Outcome)],
    pub(crate) steps: Vec<Step>,
    pub(crate) steps_left_out: usize,
    pub(crate) answers: Answers,
    /// The dialog as last seen: the session drops it when the call ends.
    pub(crate) dialog: Dialog,
    flags: Flags,
    language: Option<Language>,
    /// The symbol that has just been resolved, with its failure.
    resolved: Option<(String, Option<Failure>)>,
}

impl<'a> Tracer<'a> {
    pub(crate) fn new(
        engine: &'a Engine,
        session: &Session,
        stubs: &'a [(String, Outcome)],
    ) -> Self {
        Self {
            engine,
            stubs,
            steps: Vec::new(),
            steps_left_out: 0,
            answers: Vec::new(),
            dialog: session.dialog.clone(),
            flags: session.flags.clone(),
            language: session.language,
            resolved: None,
        }
    }

    /// Notes the answer of a handler that has just run, and then the state.
    pub(crate) fn catch_up(&mut self, session: &Session) {
        if let Some((symbol, failure)) = self.resolved.take()
            && self.engine.has_handler(&symbol)
        {
            let outcome = failure.map_or_else(|| Ok(self.reply(&symbol, session)), Err);
            self.answers.push((symbol, outcome));
        }
        if session.dialog.node().is_some() {
            self.dialog.clone_from(&session.dialog);
        }
        self.flags.clone_from(&session.flags);
        self.language = session.language;
    }

    /// A reply that has the effect which a handler just had, but for its writes to the data.
    fn reply(&self, symbol: &str, session: &Session) -> Reply {
        if let Some(language) = session
            .language
            .filter(|_| session.language != self.language)
        {
            return self.with_flags(Reply::new(language.code()).set(Flags::LANG), session);
        }
        let id = self.engine.application().program().symbol(symbol);
        let content = match (
            &session.dialog.showing,
            id.and_then(|id| session.dialog.value(id)),
        ) {
            (Showing::Farewell(text), _) => text.as_str(),
            (_, value) => value.map_or("", |value| &value.text),
        };
        self.with_flags(Reply::new(content), session)
    }

    fn with_flags(&self, reply: Reply, session: &Session) -> Reply {
        let reply = gained(&self.flags, &session.flags).fold(reply, Reply::set);
        gained(&session.flags, &self.flags).fold(reply, Reply::reset)
    }

    fn effects(&self, application: &Application, session: &Session) -> Vec<String> {
        let (program, dialog) = (application.program(), &session.dialog);
        let mut effects = Vec::new();
        if let Some(node) = dialog.node().filter(|_| dialog.stack != self.dialog.stack) {
            let way = if dialog.stack.len() > self.dialog.stack.len() {
                "→"
            } else {
                "↑"
            };
            effects.push(format!("{way} {}", program.node_name(node)));
        } else if dialog.page != self.dialog.page {
            effects.push(format!("page {}", u64::from(dialog.page) + 1));
        }
        if let Some((symbol, None)) = &self.resolved {
            let value = program.symbol(symbol).and_then(|id| dialog.value(id));
            effects.extend(value.map(|value| format!("{} bytes", value.text.len())));
        }
        let label = |flag| application.flag_label(flag);
        effects.extend(gained(&self.flags, &session.flags).map(|flag| format!("+{}", label(flag))));
        effects.extend(gained(&session.flags, &self.flags).map(|flag| format!("−{}", label(flag))));
        let language = session
            .language
            .filter(|_| session.language != self.language);
        effects.extend(language.map(|language| format!("language {language}")));
        effects
    }
}

/// The flags that a handler may change, and that are set in `now` only.
pub(crate) fn gained<'a>(then: &'a Flags, now: &'a Flags) -> impl Iterator<Item = u32> + 'a {
    now.iter()
        .filter(|flag| *flag >= Flags::TERMINATE && !then.get(*flag))
}

impl Observer for Tracer<'_> {
    fn before(&mut self, position: Position, session: &mut Session) {
        self.catch_up(session);
        let application = self.engine.application();
        if self.steps.len() == MAX_STEPS {
            self.steps_left_out += 1;
        } else if let Some(location) = application.location(position) {
            let instruction = application
                .program()
                .instruction(position)
                .map(ToString::to_string)
                .unwrap_or_default();
            self.steps.push(Step {
                node: application.program().node_name(position.node).to_owned(),
                file: location.file,
                line: location.line,
                source: location.text,
                operation: instruction.split(' ').next().unwrap_or_default().to_owned(),
                effects: Vec::new(),
                failure: None,
            });
        }
    }

    fn after(&mut self, _: Position, session: &Session) {
        let effects = self.effects(self.engine.application(), session);
        if let Some(step) = self.steps.last_mut().filter(|_| self.steps_left_out == 0) {
            step.effects = effects;
            let failure = self
                .resolved
                .as_ref()
                .and_then(|(_, failure)| failure.as_ref());
            step.failure = failure.map(|failure| format!("failed with {failure}"));
        }
        self.catch_up(session);
    }

    fn intercept(&mut self, call: &mut Call<'_>) -> Option<Outcome> {
        self.flags.clone_from(call.flags());
        let is_for_symbol = |(symbol, _): &&(String, Outcome)| symbol == call.symbol();
        let earlier = self.answers.iter().filter(is_for_symbol).count();
        let stub = self
            .stubs
            .iter()
            .filter(is_for_symbol)
            .take(earlier + 1)
            .last();
        stub.map(|(_, outcome)| outcome.clone())
    }

    fn resolved(&mut self, symbol: &str, failure: Option<&Failure>) {
        self.resolved = Some((symbol.to_owned(), failure.cloned()));
    }
}

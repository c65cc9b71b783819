//! One turn, with all that the page shows of it.

use serde::Serialize;
use vise_engine::{Application, Engine, Fault, Outcome, Screen, Session};
use vise_state::{Dialog, PhoneCall};
use vise_store::Revision;

use crate::tracer::{Answers, Step, Tracer};

/// A turn holds names and no ids, so it outlasts the release that it ran in.
#[derive(Clone)]
pub(crate) struct Turn {
    /// There is no input when the turn dials.
    pub(crate) input: Option<String>,
    pub(crate) result: Result<Screen, Fault>,
    pub(crate) steps: Vec<Step>,
    pub(crate) steps_left_out: usize,
    pub(crate) frames: Vec<Frame>,
    pub(crate) answers: Answers,
    /// The symbols whose answers were given for them.
    pub(crate) stubbed: Vec<String>,
    /// The VM's own flags that were set at the end.
    pub(crate) built_in_flags: Vec<u32>,
}

#[derive(Clone, Serialize)]
pub(crate) struct Frame {
    node: String,
    values: Vec<LoadedValue>,
}

#[derive(Clone, Serialize)]
struct LoadedValue {
    symbol: String,
    text: String,
    bytes: usize,
    /// The size is 0 for a sink.
    size: u32,
}

impl Turn {
    /// Takes a turn. With no input, it hangs up and dials.
    pub(crate) fn take(
        engine: &Engine,
        session: &mut Session,
        input: Option<&str>,
        stubs: &[(String, Outcome)],
    ) -> Self {
        if input.is_none() {
            session.dialog.end();
        }
        // The id is new in every turn: after a step back, the count of turns no longer keeps idempotency keys apart.
        session.call = Some(Box::new(PhoneCall::new(format!(
            "dev-{:x}",
            Revision::random().0
        ))));
        let mut tracer = Tracer::new(engine, session, stubs);
        let result = engine
            .begin(session, input.unwrap_or_default())
            .observe(&mut tracer)
            .run();
        tracer.catch_up(session);
        Self {
            input: input.map(str::to_owned),
            result,
            frames: frames(engine.application(), &tracer.dialog),
            steps: tracer.steps,
            steps_left_out: tracer.steps_left_out,
            answers: tracer.answers,
            stubbed: stubs.iter().map(|(symbol, _)| symbol.clone()).collect(),
            built_in_flags: session
                .flags
                .iter()
                .take_while(|flag| *flag < vise_engine::Flags::FIRST_USER)
                .collect(),
        }
    }

    pub(crate) fn node(&self) -> &str {
        match &self.result {
            Ok(screen) => &screen.node,
            Err(fault) => &fault.node,
        }
    }

    /// Whether the turn ended at a node, or ran code of it on the way.
    pub(crate) fn visits(&self, node: &str) -> bool {
        self.node() == node || self.steps.iter().any(|step| step.node == node)
    }

    pub(crate) fn ends_call(&self) -> bool {
        self.result.as_ref().map_or(true, |screen| screen.end)
    }

    /// What a symbol's handler answered last.
    pub(crate) fn answer(&self, symbol: &str) -> Option<&Outcome> {
        self.answers
            .iter()
            .rfind(|(known, _)| known == symbol)
            .map(|(_, outcome)| outcome)
    }

    /// The symbols whose handlers failed.
    pub(crate) fn failures(&self) -> impl Iterator<Item = &str> {
        self.answers
            .iter()
            .filter(|(_, outcome)| outcome.is_err())
            .map(|(symbol, _)| symbol.as_str())
    }
}

fn frames(application: &Application, dialog: &Dialog) -> Vec<Frame> {
    let program = application.program();
    let values_of = |depth| {
        let values = dialog
            .values
            .iter()
            .filter(move |value| value.frame == depth);
        values.map(|value| LoadedValue {
            symbol: program.symbol_name(value.symbol).to_owned(),
            text: value.text.to_string(),
            bytes: value.text.len(),
            size: value.size,
        })
    };
    let frame = |(depth, node)| Frame {
        node: program.node_name(node).to_owned(),
        values: values_of(depth).collect(),
    };
    (0..).zip(dialog.stack.iter().copied()).map(frame).collect()
}

//! What stands in for handlers and back ends while a dialog is played.

use std::collections::BTreeMap;

use vise_engine::{Call, Engine, Failure, Fault, Observer, Outcome, Position, Screen, Session};

use super::coverage::Coverage;
use super::http::{HttpStub, HttpStubs};

/// The `handler` and `http` lines that are in force.
#[derive(Clone, Debug, Default)]
pub(super) struct Stubs {
    pub(super) handlers: BTreeMap<String, Outcome>,
    /// The oldest first.
    pub(super) http: Vec<HttpStub>,
}

/// An engine, and the stubs that its HTTP client asks.
#[derive(Clone, Copy)]
pub(super) struct Target<'a> {
    pub(super) engine: &'a Engine,
    pub(super) http: &'a HttpStubs,
}

/// What a turn gave, and the handlers that failed in it.
pub(super) struct Played {
    pub(super) result: Result<Screen, Fault>,
    pub(super) failures: Vec<(String, Failure)>,
}

impl Target<'_> {
    /// Runs one turn, and adds what it reaches to `coverage`.
    pub(super) fn turn(
        self,
        stubs: &Stubs,
        session: &mut Session,
        input: &str,
        coverage: Option<&mut Coverage>,
    ) -> Played {
        self.http.replace(stubs.http.clone());
        let mut observer = TurnObserver {
            stubs,
            coverage,
            failures: Vec::new(),
        };
        let result = self
            .engine
            .begin(session, input)
            .observe(&mut observer)
            .run();
        self.http.replace(Vec::new());
        if let (Some(coverage), Ok(screen)) = (observer.coverage, &result) {
            coverage.shown(self.engine.application().program().node(&screen.node));
        }
        Played {
            result,
            failures: observer.failures,
        }
    }
}

struct TurnObserver<'a> {
    stubs: &'a Stubs,
    coverage: Option<&'a mut Coverage>,
    failures: Vec<(String, Failure)>,
}

impl Observer for TurnObserver<'_> {
    fn watches_instructions(&self) -> bool {
        self.coverage.is_some()
    }

    fn before(&mut self, _: Position, session: &mut Session) {
        if let Some(coverage) = &mut self.coverage {
            coverage.before(session);
        }
    }

    fn after(&mut self, position: Position, session: &Session) {
        if let Some(coverage) = &mut self.coverage {
            coverage.after(position, session);
        }
    }

    fn intercept(&mut self, call: &mut Call<'_>) -> Option<Outcome> {
        self.stubs.handlers.get(call.symbol()).cloned()
    }

    fn resolved(&mut self, symbol: &str, failure: Option<&Failure>) {
        self.failures
            .extend(failure.map(|failure| (symbol.to_owned(), failure.clone())));
    }
}

//! What stands in for handlers and back ends while a dialog is played.

use std::collections::BTreeMap;
use std::time::SystemTime;

use vise_engine::{Call, Engine, Failure, Fault, Observer, Outcome, Position, Screen, Session};
use vise_state::store::Revision;
use vise_state::{PhoneCall, SavedForm};

use super::coverage::Coverage;
use super::http::HttpStub;
use super::setup::Setup;

/// The lines of a transcript that stay in force from turn to turn.
#[derive(Clone, Debug, Default)]
pub(super) struct Stubs {
    pub(super) handlers: BTreeMap<String, Outcome>,
    /// The oldest first.
    pub(super) http: Vec<HttpStub>,
    pub(super) date: Option<SystemTime>,
    /// Its service code, network and gateway are those of every call.
    pub(super) call: PhoneCall,
}

/// What is being tested.
#[derive(Clone, Copy)]
pub(super) struct Target<'a> {
    pub(super) engine: &'a Engine,
    pub(super) setup: &'a Setup,
}

/// What a turn gave, the handlers that failed in it, and what it saved.
pub(super) struct Played {
    pub(super) result: Result<Screen, Fault>,
    pub(super) failures: Vec<(String, Failure)>,
    pub(super) saved: Vec<SavedForm>,
}

impl Stubs {
    /// Ends any open dialog. The call gets a new id, so that a back end never sees one idempotency key twice.
    pub(super) fn hang_up(&self, session: &mut Session) {
        session.dialog.end();
        let mut call = self.call.clone();
        call.id = format!("test-{:x}", Revision::random().0);
        session.call = Some(Box::new(call));
    }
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
        let application = self.engine.application();
        let chosen = coverage
            .is_some()
            .then(|| Coverage::entry_chosen_by(application, session, input))
            .flatten();
        let root = session
            .call
            .as_ref()
            .and_then(|call| self.setup.root(application, &call.service_code));
        self.setup.http.replace(stubs.http.clone());
        let mut observer = TurnObserver {
            stubs,
            coverage,
            failures: Vec::new(),
        };
        let mut turn = self.engine.begin(session, input).observe(&mut observer);
        if let Some(date) = stubs.date {
            turn = turn.at(date);
        }
        if let Some(root) = root {
            turn = turn.root(root);
        }
        let result = turn.run();
        self.setup.http.replace(Vec::new());
        if let (Some(coverage), Ok(screen)) = (observer.coverage, &result) {
            coverage.shown(application, screen, chosen);
        }
        Played {
            result,
            failures: observer.failures,
            saved: std::mem::take(&mut session.saved_forms),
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

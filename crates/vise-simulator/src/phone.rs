//! One subscriber: a session, and the turns that led to it.

use vise_engine::{Engine, Session};
use vise_state::PhoneCall;

use crate::error::Error;
use crate::handler_result::HandlerResult;
use crate::history::{PastTurn, Snapshot};
use crate::limits::MAX_TURNS;
use crate::project::Edition;
use crate::resume;
use crate::turn::Turn;

#[derive(Clone)]
pub(crate) struct Phone {
    history: Vec<PastTurn>,
    /// How many turns of the history have happened. Those after them were stepped back over.
    reached: usize,
    /// The session as the last action left it. A reload leaves this alone, so undoing an edit brings a dialog back.
    snapshot: Snapshot,
    is_hung_up: bool,
    /// What describes the calls of a session that has none yet.
    first_call: PhoneCall,
    /// The session in the current edition.
    pub(crate) session: Session,
    /// What is on the display.
    pub(crate) shown: Option<Turn>,
    /// Whether a reload has ended the call.
    pub(crate) is_ended_by_reload: bool,
    /// The edition that `session` and `shown` belong to.
    edition: u64,
}

impl Phone {
    pub(crate) fn new(id: &str, call: &PhoneCall) -> Self {
        let mut session = Session::new(id);
        session.call = Some(Box::new(call.clone()));
        Self {
            history: Vec::new(),
            reached: 0,
            snapshot: Snapshot::empty(id),
            is_hung_up: true,
            first_call: call.clone(),
            session,
            shown: None,
            is_ended_by_reload: false,
            edition: 0,
        }
    }

    pub(crate) fn is_used(&self) -> bool {
        !self.snapshot.is_empty()
    }

    pub(crate) fn history(&self) -> &[PastTurn] {
        &self.history
    }

    /// The history up to the turn on the display.
    pub(crate) fn past(&self) -> &[PastTurn] {
        self.history.get(..self.reached).unwrap_or_default()
    }

    /// Takes a turn on one of the edition's engines, in place of any that were stepped back over.
    pub(crate) fn turn(
        &mut self,
        edition: &Edition,
        engine: &Engine,
        input: Option<&str>,
        stubs: &[HandlerResult],
    ) -> Result<(), Error> {
        let mut session = self.session.clone();
        let before = Snapshot::of(engine, &session)?;
        let turn = Turn::take(&edition.release, engine, &mut session, input, stubs);
        let after = Snapshot::of(engine, &session)?;
        self.history.truncate(self.reached);
        if self.history.len() == MAX_TURNS {
            self.history.remove(0);
        }
        self.history.push(PastTurn {
            turn,
            edition: edition.number,
            before,
            after,
        });
        self.go_to(edition, self.history.len())
    }

    /// Puts the session back as it was after so many turns of the history. No back end hears of it.
    pub(crate) fn go_to(&mut self, edition: &Edition, turns: usize) -> Result<(), Error> {
        let snapshot = match turns.checked_sub(1) {
            Some(index) => self.history.get(index).map(|entry| &entry.after),
            None => self.history.first().map(|entry| &entry.before),
        };
        self.snapshot = snapshot.ok_or(Error::NoSuchTurn)?.clone();
        (self.reached, self.is_hung_up) = (turns, turns == 0);
        self.restore(edition)
    }

    pub(crate) fn hang_up(&mut self, edition: &Edition) -> Result<(), Error> {
        self.is_hung_up = true;
        self.restore(edition)
    }

    /// Changes the language, the flags, the data or the call between turns.
    pub(crate) fn edit(
        &mut self,
        edition: &Edition,
        change: impl FnOnce(&mut Session),
    ) -> Result<(), Error> {
        change(&mut self.session);
        self.snapshot = Snapshot::of(&edition.release.live, &self.session)?;
        self.restore(edition)
    }

    /// Brings the session and the display to this edition, if they belong to an earlier one.
    pub(crate) fn use_edition(&mut self, edition: &Edition) -> Result<(), Error> {
        if self.edition == edition.number {
            Ok(())
        } else {
            self.restore(edition)
        }
    }

    fn restore(&mut self, edition: &Edition) -> Result<(), Error> {
        let mut session = self.snapshot.open(&edition.release.live)?;
        session
            .call
            .get_or_insert_with(|| Box::new(self.first_call.clone()));
        self.shown = if self.is_hung_up {
            None
        } else {
            resume::display(edition, self.past(), &mut session)
        };
        if self.shown.as_ref().is_none_or(Turn::ends_call) {
            session.dialog.end();
        }
        self.is_ended_by_reload = !self.is_hung_up && self.shown.is_none();
        (self.session, self.edition) = (session, edition.number);
        Ok(())
    }
}

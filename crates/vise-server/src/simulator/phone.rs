//! One subscriber: a session, and the turns that led to it.

use vise_engine::{Engine, Outcome, Session};
use vise_state::store::{Revision, Stored};

use super::error::Error;
use super::project::Edition;
use super::resume;
use super::turn::Turn;

/// The most turns that a subscriber's history keeps. The oldest go first.
pub(super) const MAX_TURNS: usize = 200;

#[derive(Clone)]
pub(super) struct Phone {
    history: Vec<Moment>,
    /// How many turns of the history have happened. Those after them were stepped back over.
    reached: usize,
    /// The session as the last action left it. A reload leaves this alone, so undoing an edit brings a dialog back.
    snapshot: Snapshot,
    is_hung_up: bool,
    /// The session in the current edition.
    pub(super) session: Session,
    /// What is on the display.
    pub(super) shown: Option<Turn>,
    /// Whether a reload has ended the call.
    pub(super) is_cut_off: bool,
    /// The edition that `session` and `shown` belong to.
    edition: u64,
}

/// A turn of the history.
#[derive(Clone)]
pub(super) struct Moment {
    pub(super) turn: Turn,
    pub(super) edition: u64,
    pub(super) before: Snapshot,
    pub(super) after: Snapshot,
}

/// A session in its stored form, which any edition can open.
#[derive(Clone)]
pub(super) struct Snapshot {
    id: String,
    stored: Option<Stored>,
}

impl Snapshot {
    fn of(engine: &Engine, session: &Session) -> Result<Self, Error> {
        Ok(Self {
            id: session.id().to_owned(),
            stored: Some(Stored::new(Revision(0), engine.encode(session)?)),
        })
    }

    pub(super) fn open(&self, engine: &Engine) -> Result<Session, Error> {
        Ok(engine.decode(&self.id, self.stored.as_ref())?)
    }
}

impl Phone {
    pub(super) fn new(id: &str) -> Self {
        Self {
            history: Vec::new(),
            reached: 0,
            snapshot: Snapshot {
                id: id.to_owned(),
                stored: None,
            },
            is_hung_up: true,
            session: Session::new(id),
            shown: None,
            is_cut_off: false,
            edition: 0,
        }
    }

    pub(super) fn is_used(&self) -> bool {
        self.snapshot.stored.is_some()
    }

    pub(super) fn history(&self) -> &[Moment] {
        &self.history
    }

    /// The history up to the turn on the display.
    pub(super) fn past(&self) -> &[Moment] {
        self.history.get(..self.reached).unwrap_or_default()
    }

    /// Takes a turn on one of the edition's engines, in place of any that were stepped back over.
    pub(super) fn turn(
        &mut self,
        edition: &Edition,
        engine: &Engine,
        input: Option<&str>,
        stand_ins: &[(String, Outcome)],
    ) -> Result<(), Error> {
        let mut session = self.session.clone();
        let before = Snapshot::of(engine, &session)?;
        let turn = Turn::take(engine, &mut session, input, stand_ins);
        let after = Snapshot::of(engine, &session)?;
        self.history.truncate(self.reached);
        if self.history.len() == MAX_TURNS {
            self.history.remove(0);
        }
        self.history.push(Moment {
            turn,
            edition: edition.number,
            before,
            after,
        });
        self.go_to(edition, self.history.len())
    }

    /// Puts the session back as it was after so many turns of the history. No back end hears of it.
    pub(super) fn go_to(&mut self, edition: &Edition, turns: usize) -> Result<(), Error> {
        let snapshot = match turns.checked_sub(1) {
            Some(index) => self.history.get(index).map(|moment| &moment.after),
            None => self.history.first().map(|moment| &moment.before),
        };
        self.snapshot = snapshot.ok_or(Error::NoSuchTurn)?.clone();
        (self.reached, self.is_hung_up) = (turns, turns == 0);
        self.restore(edition)
    }

    pub(super) fn hang_up(&mut self, edition: &Edition) -> Result<(), Error> {
        self.is_hung_up = true;
        self.restore(edition)
    }

    /// Changes the language or the flags between turns.
    pub(super) fn edit(
        &mut self,
        edition: &Edition,
        change: impl FnOnce(&mut Session),
    ) -> Result<(), Error> {
        change(&mut self.session);
        self.snapshot = Snapshot::of(&edition.release.live, &self.session)?;
        self.restore(edition)
    }

    pub(super) fn follow(&mut self, edition: &Edition) -> Result<(), Error> {
        if self.edition == edition.number {
            Ok(())
        } else {
            self.restore(edition)
        }
    }

    fn restore(&mut self, edition: &Edition) -> Result<(), Error> {
        let mut session = self.snapshot.open(&edition.release.live)?;
        self.shown = if self.is_hung_up {
            None
        } else {
            resume::display(edition, self.past(), &mut session)
        };
        if self.shown.as_ref().is_none_or(Turn::ends_call) {
            session.dialog.end();
        }
        self.is_cut_off = !self.is_hung_up && self.shown.is_none();
        (self.session, self.edition) = (session, edition.number);
        Ok(())
    }
}

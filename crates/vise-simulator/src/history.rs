//! The entries of a subscriber's history.

use vise_engine::{Engine, Session};
use vise_store::{Revision, Stored};

use crate::error::Error;
use crate::turn::Turn;

/// A turn of the history.
#[derive(Clone)]
pub(crate) struct PastTurn {
    pub(crate) turn: Turn,
    pub(crate) edition: u64,
    pub(crate) before: Snapshot,
    pub(crate) after: Snapshot,
}

/// A session in its stored form, which any edition can open.
#[derive(Clone)]
pub(crate) struct Snapshot {
    id: String,
    stored: Option<Stored>,
}

impl Snapshot {
    /// The snapshot of a subscriber who has never dialled.
    pub(crate) fn empty(id: &str) -> Self {
        Self {
            id: id.to_owned(),
            stored: None,
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.stored.is_none()
    }

    pub(crate) fn of(engine: &Engine, session: &Session) -> Result<Self, Error> {
        Ok(Self {
            id: session.id().to_owned(),
            stored: Some(Stored::new(Revision(0), engine.encode(session)?)),
        })
    }

    pub(crate) fn open(&self, engine: &Engine) -> Result<Session, Error> {
        Ok(engine.decode(&self.id, self.stored.as_ref())?)
    }
}

use std::ops::Bound;
use std::time::{Duration, Instant};

use crate::envelope::Envelope;

/// How many entries one step looks at.
const STEP: usize = 256;
/// The pause after a step that found little to remove.
const PAUSE: Duration = Duration::from_millis(250);

/// Removes expired records by going round the database in small steps. An index of expiry times
/// would triple the writes of every turn.
pub(crate) struct Sweep {
    position: Bound<sled::IVec>,
    /// Whether this round has met a record that expires, or one was written during it.
    needs_another_round: bool,
    /// The time of the next step. There is none while no record expires.
    due: Option<Instant>,
}

impl Sweep {
    pub(crate) fn new() -> Self {
        Self {
            position: Bound::Unbounded,
            needs_another_round: false,
            due: Some(Instant::now() + PAUSE),
        }
    }

    pub(crate) fn time_to_next_step(&self) -> Duration {
        self.due.map_or(Duration::MAX, |due| {
            due.saturating_duration_since(Instant::now())
        })
    }

    pub(crate) fn note_expiry_written(&mut self) {
        self.needs_another_round = true;
        self.due.get_or_insert_with(|| Instant::now() + PAUSE);
    }

    /// Puts the next step off. Run this before each step, so that one that fails is not repeated at once.
    pub(crate) fn postpone(&mut self) {
        self.due = Some(Instant::now() + PAUSE);
    }

    pub(crate) fn step(&mut self, sessions: &sled::Tree) -> sled::Result<()> {
        let (mut seen, mut removed) = (0, 0);
        let rest = sessions.range((self.position.clone(), Bound::Unbounded));
        for entry in rest.take(STEP) {
            let (key, value) = entry?;
            if let Ok(envelope) = Envelope::decode(&value) {
                if envelope.has_expired() {
                    sessions.remove(&key)?;
                    removed += 1;
                } else {
                    self.needs_another_round |= envelope.expires.is_some();
                }
            }
            self.position = Bound::Excluded(key);
            seen += 1;
        }
        if seen < STEP {
            self.position = Bound::Unbounded;
            if !std::mem::take(&mut self.needs_another_round) {
                self.due = None;
            }
        } else if removed >= STEP / 10 {
            self.due = Some(Instant::now());
        }
        Ok(())
    }
}

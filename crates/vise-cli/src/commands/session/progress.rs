use std::time::{Duration, Instant};

use crate::terminal;

const INTERVAL: Duration = Duration::from_secs(1);

/// Counts sessions, and says how far it is once a second.
pub(super) struct Progress {
    verb: &'static str,
    count: u64,
    last_said: Instant,
}

impl Progress {
    pub(super) fn new(verb: &'static str) -> Self {
        Self {
            verb,
            count: 0,
            last_said: Instant::now(),
        }
    }

    pub(super) fn add_one(&mut self) {
        self.count += 1;
        if self.last_said.elapsed() >= INTERVAL {
            self.last_said = Instant::now();
            self.say(" so far");
        }
    }

    /// Says the count, followed by a remark.
    pub(super) fn say(&self, remark: &str) {
        terminal::note(format_args!(
            "{} {}{remark}",
            self.verb,
            terminal::count(self.count, "session")
        ));
    }
}

use std::time::{Duration, Instant};

use vise_transfer::Event;

use crate::terminal;

const INTERVAL: Duration = Duration::from_secs(1);

/// Prints a transfer's events to standard error, and its count at most once a second.
pub(super) struct Progress {
    verb: &'static str,
    last_printed: Instant,
}

impl Progress {
    pub(super) fn new(verb: &'static str) -> Self {
        let last_printed = Instant::now();
        Self { verb, last_printed }
    }

    pub(super) fn show(&mut self, event: Event<'_>) {
        let line = match event {
            Event::Warning(warning) => format!("warning: {warning}"),
            Event::Refused { what, reason } => format!("error: {what} is not imported: {reason}"),
            Event::Read(count) if self.is_due() => format!("read {count} entries so far"),
            Event::Written(count) if self.is_due() => self.total(count) + " so far",
            _ => return,
        };
        terminal::note(terminal::harmless(&line));
    }

    /// Prints the final count, followed by any remarks.
    pub(super) fn finish(&self, count: u64, remarks: &str) {
        terminal::note(self.total(count) + remarks);
    }

    fn total(&self, count: u64) -> String {
        format!("{} {}", self.verb, terminal::count(count, "session"))
    }

    fn is_due(&mut self) -> bool {
        let is_due = self.last_printed.elapsed() >= INTERVAL;
        if is_due {
            self.last_printed = Instant::now();
        }
        is_due
    }
}

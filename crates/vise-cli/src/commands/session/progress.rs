use std::time::{Duration, Instant};

use vise_transfer::{Event, Summary};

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
            Event::Written(count) if self.is_due() => self.total(count, "session") + " so far",
            Event::Submissions(count) if self.is_due() => {
                self.total(count, "submission") + " so far"
            }
            _ => return,
        };
        terminal::note(terminal::harmless(&line));
    }

    /// Prints the final counts, followed by any remarks.
    pub(super) fn finish(&self, summary: &Summary, remarks: &str) {
        let mut line = self.total(summary.written, "session");
        if summary.submissions > 0 {
            line += &format!(
                " and {}",
                terminal::count(summary.submissions, "submission")
            );
        }
        terminal::note(line + remarks);
    }

    fn total(&self, count: u64, noun: &str) -> String {
        format!("{} {}", self.verb, terminal::count(count, noun))
    }

    fn is_due(&mut self) -> bool {
        let is_due = self.last_printed.elapsed() >= INTERVAL;
        if is_due {
            self.last_printed = Instant::now();
        }
        is_due
    }
}

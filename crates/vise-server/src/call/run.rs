//! Runs the engine for a request, under the deadline, and notes what answered it.

use std::ops::Range;
use std::panic::AssertUnwindSafe;

use futures_util::FutureExt;
use tokio::time::{Instant, timeout_at};
use vise_engine::{Engine, Failure, Fault, Observer, Screen, Session};
use vise_state::{LastReply, Quote};

use super::advance::notes;
use super::{Outcome, Reply, Trouble};
use crate::metrics::Metrics;
use crate::server::Shared;

/// The most inputs that are taken from a dial string.
const MAX_SHORTCUTS: usize = 32;

#[derive(Clone, Copy)]
pub(super) enum Inputs<'a> {
    /// A dialog's first turn, then one for each input that was dialled.
    Opening { shortcuts: &'a str },
    /// The text from a byte on.
    One { text: &'a str, start: usize },
}

pub(super) async fn run(
    shared: &Shared,
    engine: &Engine,
    session: &mut Session,
    inputs: Inputs<'_>,
    deadline: Instant,
    outcome: &mut Outcome,
) -> Reply {
    // A turn that stops half way leaves a sound session: its dialog is over, and what handlers wrote stays.
    let turns =
        AssertUnwindSafe(take_turns(engine, session, inputs, &shared.metrics)).catch_unwind();
    let trouble = match timeout_at(deadline, turns).await {
        Ok(Ok(Ok((screen, input)))) => return note(session, screen, input, outcome),
        Ok(Ok(Err(fault))) => Trouble::Fault(fault),
        Ok(Err(_)) => Trouble::Panic,
        Err(_) => Trouble::Deadline,
    };
    outcome.trouble = Some(trouble);
    session.dialog.end();
    notes(session).reply = LastReply::Fault;
    Reply::fault(engine.application(), Some(session))
}

/// Gives the screen, and where in the request's text the input that led to it is.
async fn take_turns(
    engine: &Engine,
    session: &mut Session,
    inputs: Inputs<'_>,
    metrics: &Metrics,
) -> Result<(Screen, Range<usize>), Fault> {
    let (mut input, mut place, shortcuts) = match inputs {
        Inputs::Opening { shortcuts } => ("", 0..0, shortcuts),
        Inputs::One { text, start } => (text.get(start..).unwrap_or(""), start..text.len(), ""),
    };
    let mut shortcuts = shortcuts.split('*').take(MAX_SHORTCUTS);
    let mut watch = Watch {
        metrics,
        has_failed: false,
    };
    let mut next_start = 0;
    loop {
        let is_answer = session.dialog.is_open();
        let screen = engine
            .begin(session, input)
            .observe(&mut watch)
            .run_async()
            .await?;
        notes(session).at_first_screen &= !is_answer || screen.invalid_input;
        // After any surprise, the rest was typed for screens that the subscriber is not on.
        let may_go_on = !(screen.end || screen.invalid_input || watch.has_failed);
        match shortcuts.next() {
            Some(shortcut) if may_go_on && !shortcut.is_empty() => {
                (input, place) = (shortcut, next_start..next_start + shortcut.len());
                next_start = place.end + 1;
            }
            _ => return Ok((screen, place)),
        }
    }
}

fn note(
    session: &mut Session,
    screen: Screen,
    input: Range<usize>,
    outcome: &mut Outcome,
) -> Reply {
    let call = notes(session);
    let quoted = screen.quoted_input.clone();
    call.quote = quoted
        .as_ref()
        .map(|quoted| Quote::new(input.start as u32, input.end as u32, quoted.start as u32));
    call.reply = LastReply::Screen;
    if screen.end {
        let cut = quoted.unwrap_or_default();
        let kept = [screen.text.get(..cut.start), screen.text.get(cut.end..)];
        call.reply = LastReply::Closing(kept.map(Option::unwrap_or_default).concat());
        outcome.ended_at = Some(screen.node);
    }
    Reply::screen(screen.text, screen.end)
}

struct Watch<'a> {
    metrics: &'a Metrics,
    has_failed: bool,
}

impl Observer for Watch<'_> {
    fn watches_instructions(&self) -> bool {
        false
    }

    fn resolved(&mut self, symbol: &str, failure: Option<&Failure>) {
        if failure.is_some() {
            self.has_failed = true;
            self.metrics.handler_failed(symbol);
        }
    }
}

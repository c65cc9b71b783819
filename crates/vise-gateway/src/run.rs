//! Runs the engine for a request, under the deadline, and records what answered it.

use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::pin::pin;

use futures_util::FutureExt;
use tokio::time::{Instant, timeout_at};
use vise_engine::{Call, Engine, Failure, Observer, Screen, Session};
use vise_state::{LastReply, NodeId, PhoneCall, Quote};

use crate::clock::Clock;
use crate::context::Context;
use crate::counts::{Asked, Changes};
use crate::metrics::Metrics;
use crate::outcome::{Outcome, TurnError};
use crate::reply::Reply;

/// The most inputs that are taken from a dial string.
const MAX_SHORTCUTS: usize = 32;

#[derive(Clone, Copy)]
pub(crate) enum Inputs<'a> {
    /// A dialog's first turn, then one for each input that was dialled.
    Opening { root: NodeId, shortcuts: &'a str },
    /// One input, which starts at this byte of the request's text.
    One { input: &'a str, start: usize },
}

pub(crate) async fn run(
    context: &Context,
    engine: &Engine,
    session: &mut Session,
    inputs: Inputs<'_>,
    clock: Clock,
    outcome: &mut Outcome,
) -> Reply {
    let mut asked = None;
    let result = {
        // A turn that stops half way leaves a sound session: its dialog is over, and what handlers wrote stays.
        let turns = pin!(take_turns(
            engine,
            session,
            inputs,
            clock,
            &context.metrics,
            &mut outcome.counts,
            &mut asked
        ));
        timeout_at(
            clock.deadline,
            AssertUnwindSafe(context.workers.run(turns)).catch_unwind(),
        )
        .await
    };
    outcome.error = Some(match result {
        Ok(Ok(Ok((screen, input)))) => return record_screen(session, screen, input, outcome),
        Ok(Ok(Err(error))) => error,
        Ok(Err(_)) => TurnError::Panic,
        Err(_) => TurnError::Deadline,
    });
    outcome.counts.count(asked, None, session, clock.day());
    session.dialog.end();
    phone_call(session).reply = LastReply::Fault;
    Reply::fault(engine.application(), Some(session))
}

pub(crate) fn phone_call(session: &mut Session) -> &mut PhoneCall {
    session.call.get_or_insert_default()
}

/// Gives the screen, and where in the request's text the input that led to it is. If a turn stops
/// half way, `asked` is the screen that it was answering.
async fn take_turns(
    engine: &Engine,
    session: &mut Session,
    inputs: Inputs<'_>,
    clock: Clock,
    metrics: &Metrics,
    counts: &mut Changes,
    asked: &mut Option<Asked>,
) -> Result<(Screen, Range<usize>), TurnError> {
    let deadline = clock.deadline;
    let (mut input, mut place, shortcuts) = match inputs {
        Inputs::Opening { shortcuts, .. } => ("", 0..0, shortcuts),
        Inputs::One { input, start } => (input, start..start + input.len(), ""),
    };
    let mut shortcuts = shortcuts.split('*').take(MAX_SHORTCUTS);
    let mut observer = HandlerObserver {
        metrics,
        deadline,
        has_failed: false,
        has_timed_out: false,
    };
    let mut answered = Vec::new();
    let mut next_start = 0;
    loop {
        let is_answer = session.dialog.is_open();
        *asked = Asked::of(engine.application(), session);
        let mut turn = engine.begin(session, input).deadline(deadline.into_std());
        if let Inputs::Opening { root, .. } = inputs {
            turn = turn.root(root);
        }
        let screen = turn.observe(&mut observer).run_async().await;
        if observer.has_timed_out {
            return Err(TurnError::Deadline);
        }
        let screen = screen.map_err(TurnError::Fault)?;
        counts.count(asked.take(), Some(&screen), session, clock.day());
        phone_call(session).at_first_screen &= !is_answer || screen.invalid_input;
        let Some(shortcut) = shortcuts.next().filter(|shortcut| !shortcut.is_empty()) else {
            return Ok((screen, place));
        };
        // After any surprise, the rest was typed for screens that the subscriber is not on. A screen
        // that comes up again has usually refused its answer, and the next input may be a PIN.
        let this_screen = (screen.name.clone(), screen.page);
        if screen.end
            || screen.invalid_input
            || screen.stops_shortcut
            || observer.has_failed
            || answered.contains(&this_screen)
        {
            return Ok((screen, place));
        }
        answered.push(this_screen);
        (input, place) = (shortcut, next_start..next_start + shortcut.len());
        next_start = place.end + 1;
    }
}

fn record_screen(
    session: &mut Session,
    screen: Screen,
    input: Range<usize>,
    outcome: &mut Outcome,
) -> Reply {
    let call = phone_call(session);
    let quoted = screen.quoted_input.clone();
    call.quote = quoted
        .as_ref()
        .map(|quoted| Quote::new(input.start as u32, input.end as u32, quoted.start as u32));
    call.reply = LastReply::Screen;
    if screen.end {
        let cut = quoted.unwrap_or_default();
        let kept = [screen.text.get(..cut.start), screen.text.get(cut.end..)];
        call.reply = LastReply::Closing(kept.map(Option::unwrap_or_default).concat());
        outcome.ended_at = Some(screen.name);
    }
    Reply::screen(screen.text, screen.end)
}

/// Counts handlers' failures, and holds the deadline for handlers that compute, which no timer can interrupt.
struct HandlerObserver<'a> {
    metrics: &'a Metrics,
    deadline: Instant,
    has_failed: bool,
    has_timed_out: bool,
}

impl Observer for HandlerObserver<'_> {
    fn watches_instructions(&self) -> bool {
        false
    }

    fn intercept(&mut self, _: &mut Call<'_>) -> Option<vise_engine::Outcome> {
        (Instant::now() >= self.deadline).then(|| {
            Err(Failure::because(
                "it was not started, since the turn's deadline has passed",
            ))
        })
    }

    fn resolved(&mut self, symbol: &str, failure: Option<&Failure>) {
        if failure.is_none() {
            return;
        }
        self.has_failed = true;
        if Instant::now() >= self.deadline {
            self.has_timed_out = true;
        } else {
            self.metrics.handler_failed(symbol);
        }
    }
}

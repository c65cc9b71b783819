//! Turns a history into a transcript that `vise test` passes.
//!
//! A test plays on today's code, offline, under other idempotency keys. So the history is played again
//! in just that way, and what only the live call could give is replaced by a `handler` line or left open.

use std::collections::BTreeMap;

use vise_audit::transcript::Recording;
use vise_engine::{Flags, Outcome, Screen, Session};

use crate::error::Error;
use crate::handler_result::HandlerResult;
use crate::history::PastTurn;
use crate::project::Edition;
use crate::release::Release;
use crate::tracer::newly_set;
use crate::turn::Turn;

/// The text for the history from its first call on.
pub(crate) fn write(edition: &Edition, past: &[PastTurn]) -> Result<String, Error> {
    let engine = &edition.release.offline;
    let mut entries = past
        .iter()
        .skip_while(|entry| entry.turn.input.is_some())
        .peekable();
    let mut live = entries
        .peek()
        .ok_or(Error::NothingToSave)?
        .before
        .open(engine)?;

    let mut writer = Writer {
        release: &edition.release,
        recording: Recording::new(engine.application(), &live),
        sessions: [live.clone(), live.clone()],
        replaced: BTreeMap::new(),
    };
    for entry in entries {
        writer.edits(&live, &entry.before.open(engine)?);
        live = entry.after.open(engine)?;
        // After a reload, a call may end sooner than it did.
        if entry.turn.input.is_none() || writer.sessions[0].dialog.is_open() {
            writer.turn(&entry.turn, entry.edition == edition.number, &live);
        }
    }
    Ok(writer.recording.to_string())
}

struct Writer<'a> {
    release: &'a Release,
    recording: Recording<'a>,
    /// The session after these lines in two runs of the test, to see what differs between runs.
    sessions: [Session; 2],
    /// The `handler` lines in force, by symbol.
    replaced: BTreeMap<String, Outcome>,
}

impl Writer<'_> {
    /// Writes what was changed in the page between two turns.
    fn edits(&mut self, then: &Session, now: &Session) {
        let application = self.release.offline.application();
        if then.language != now.language {
            // No line unsets a language, but an undetermined one gets the plain texts too.
            let language = application.language_of(now).or("und".parse().ok());
            for session in &mut self.sessions {
                session.language = language;
            }
            language
                .into_iter()
                .for_each(|language| self.recording.language(language));
        }
        if let Some(call) = &now.call {
            for session in &mut self.sessions {
                session.call = Some(call.clone());
            }
            self.recording.phone_call(call);
        }
        for (on, from, to) in [(true, then, now), (false, now, then)] {
            for flag in newly_set(&from.flags, &to.flags).filter(|flag| *flag >= Flags::FIRST_USER)
            {
                for session in &mut self.sessions {
                    session.flags.set(flag, on);
                }
                self.recording.flag(flag, on);
            }
        }
    }

    fn turn(&mut self, live: &Turn, is_current: bool, after: &Session) {
        let engine = &self.release.offline;
        // A `handler` line writes no data, so neither do these.
        let live_result =
            |symbol: &String| Some(HandlerResult::new(symbol, live.outcome(symbol)?.clone()));
        let given = live
            .stubbed
            .iter()
            .filter(|symbol| engine.has_handler(symbol));
        let mut stubs: Vec<HandlerResult> = given.filter_map(live_result).collect();
        let [turn, second_run] = loop {
            let mut sessions = self.sessions.clone();
            let turns = sessions.each_mut().map(|session| {
                Turn::take(self.release, engine, session, live.input.as_deref(), &stubs)
            });
            let invoked = turns[0].results.iter().map(|result| &result.symbol);
            let mut real =
                invoked.filter(|symbol| stubs.iter().all(|stub| stub.symbol != **symbol));
            match real
                .find(|symbol| needs_stub(symbol, live, &turns, is_current))
                .and_then(live_result)
            {
                Some(result) => stubs.push(result),
                None => {
                    self.sessions = sessions;
                    break turns;
                }
            }
        };
        self.replace_handlers(&stubs);
        let other_runs = [Some(&second_run), is_current.then_some(live)]
            .into_iter()
            .flatten();
        let other_screens: Vec<&Screen> = other_runs
            .filter_map(|run| run.result.as_ref().ok())
            .collect();
        self.recording
            .varying_turn(turn.input.as_deref(), &turn.result, &other_screens);
        // A form that differs between runs cannot be expected.
        let forms = turn.saved_forms.iter().zip(&second_run.saved_forms);
        for (saved, _) in forms.filter(|(first, second)| first.answers == second.answers) {
            self.recording.saved(saved);
        }
        if !stubs.is_empty() {
            self.copy_data(after);
        }
    }

    fn replace_handlers(&mut self, stubs: &[HandlerResult]) {
        let wanted: BTreeMap<String, Outcome> = stubs
            .iter()
            .map(|stub| (stub.symbol.clone(), stub.outcome.clone()))
            .collect();
        for symbol in self
            .replaced
            .keys()
            .filter(|symbol| !wanted.contains_key(*symbol))
        {
            self.recording.handler(symbol, None);
        }
        for (symbol, outcome) in &wanted {
            if self.replaced.get(symbol) != Some(outcome) {
                self.recording.handler(symbol, Some(outcome));
            }
        }
        self.replaced = wanted;
    }

    /// A handler that is stood in for writes no data, so the transcript does.
    fn copy_data(&mut self, live: &Session) {
        let [data, _] = self
            .sessions
            .each_mut()
            .map(|session| std::mem::replace(&mut session.data, live.data.clone()));
        for (key, _) in data.iter().filter(|(key, _)| live.data.get(key).is_none()) {
            self.recording.data(key, None);
        }
        for (key, value) in live
            .data
            .iter()
            .filter(|(key, value)| data.get(key) != Some(value))
        {
            self.recording.data(key, Some(value));
        }
    }
}

/// Whether a handler cannot do in a test what it did live. Content that differs in every run is left open instead.
fn needs_stub(symbol: &str, live: &Turn, [turn, second_run]: &[Turn; 2], is_current: bool) -> bool {
    match (live.outcome(symbol), turn.outcome(symbol)) {
        (Some(then), Some(now)) if then == now => false,
        (Some(_), Some(Err(_))) => true,
        // The handler may have been rewritten since.
        _ if !is_current => false,
        (Some(Ok(then)), Some(Ok(now))) if then.set == now.set && then.reset == now.reset => {
            second_run.outcome(symbol) == turn.outcome(symbol)
        }
        (then, _) => then.is_some(),
    }
}

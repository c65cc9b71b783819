//! Turns a history into a transcript that `vise test` passes.
//!
//! A test plays on today's code, offline, under other idempotency keys. So the history is played again
//! in just that way, and what only the live call could give is stood in for or left open.

use std::collections::BTreeMap;

use vise_audit::transcript::{DEFAULT_SUBSCRIBER, Recording};
use vise_engine::{Engine, Flag, Flags, Language, Outcome, Session};

use super::error::Error;
use super::phone::Moment;
use super::project::Edition;
use super::tracer::{Answers, gained};
use super::turn::Turn;

const OPEN: &str = "{...}";

/// The text for the history from its first call on.
pub(super) fn write(edition: &Edition, past: &[Moment]) -> Result<String, Error> {
    let engine = &edition.release.offline;
    let mut moments = past
        .iter()
        .skip_while(|moment| moment.turn.input.is_some())
        .peekable();
    let mut live = moments
        .peek()
        .ok_or(Error::NothingToSave)?
        .before
        .open(engine)?;
    let opening = Recording::new(engine.application(), &live).to_string();
    let mut writer = Writer {
        engine,
        lines: opening.lines().map(str::to_owned).collect(),
        sessions: [live.clone(), live.clone()],
        replaced: BTreeMap::new(),
    };
    for moment in moments {
        writer.edits(&live, &moment.before.open(engine)?);
        live = moment.after.open(engine)?;
        // After a reload, a call may end sooner than it did.
        if moment.turn.input.is_none() || writer.sessions[0].dialog.is_open() {
            writer.turn(&moment.turn, moment.edition == edition.number, &live);
        }
    }
    Ok(writer.lines.join("\n").trim_start().to_owned() + "\n")
}

struct Writer<'a> {
    engine: &'a Engine,
    lines: Vec<String>,
    /// The session after these lines in two runs of the test, to see what differs between runs.
    sessions: [Session; 2],
    /// The `handler` lines in force, by symbol.
    replaced: BTreeMap<String, String>,
}

impl Writer<'_> {
    /// Writes what was changed in the page between two turns.
    fn edits(&mut self, then: &Session, now: &Session) {
        let application = self.engine.application();
        if then.language != now.language {
            // No line unsets a language, but an undetermined one gets the plain texts too.
            let code = application.language_of(now).map_or("und", Language::code);
            for session in &mut self.sessions {
                session.language = code.parse().ok();
            }
            self.lines.push(format!("language {code}"));
        }
        for (on, verb, from, to) in [(true, "set", then, now), (false, "reset", now, then)] {
            for flag in gained(&from.flags, &to.flags).filter(|flag| *flag >= Flags::FIRST_USER) {
                for session in &mut self.sessions {
                    session.flags.set(flag, on);
                }
                self.lines
                    .push(format!("{verb} {}", self.flag(&Flag::Number(flag))));
            }
        }
    }

    fn turn(&mut self, live: &Turn, is_current: bool, after: &Session) {
        let live_answer = |symbol: &String| Some((symbol.clone(), live.answer(symbol)?.clone()));
        let given = live
            .stood_in
            .iter()
            .filter(|symbol| self.engine.has_handler(symbol));
        let mut stand_ins: Answers = given.filter_map(live_answer).collect();
        let [turn, twin] = loop {
            let mut sessions = self.sessions.clone();
            let turns = sessions
                .each_mut()
                .map(|session| Turn::take(self.engine, session, live.input.as_deref(), &stand_ins));
            let called = turns[0].answers.iter().map(|(symbol, _)| symbol);
            let mut real =
                called.filter(|symbol| stand_ins.iter().all(|(replaced, _)| replaced != *symbol));
            match real
                .find(|symbol| needs_stand_in(symbol, live, &turns, is_current))
                .and_then(live_answer)
            {
                Some(answer) => stand_ins.push(answer),
                None => {
                    self.sessions = sessions;
                    break turns;
                }
            }
        };
        let mut written = self.written(&turn);
        leave_open(&mut written, &self.written(&twin));
        if is_current {
            leave_open(&mut written, &self.written(live));
        }
        self.lines.push(String::new());
        self.replace_handlers(&stand_ins);
        self.lines.extend(written);
        if !stand_ins.is_empty() {
            self.copy_data(after);
        }
    }

    /// The lines of one turn, without those that open a recording.
    fn written(&self, turn: &Turn) -> Vec<String> {
        let mut recording =
            Recording::new(self.engine.application(), &Session::new(DEFAULT_SUBSCRIBER));
        let opening = recording.to_string().len();
        recording.turn(turn.input.as_deref(), &turn.result);
        recording
            .to_string()
            .split_off(opening)
            .trim_start()
            .lines()
            .map(str::to_owned)
            .collect()
    }

    fn replace_handlers(&mut self, stand_ins: &Answers) {
        let wanted = stand_ins
            .iter()
            .map(|(symbol, outcome)| (symbol.clone(), self.outcome(outcome)));
        let wanted: BTreeMap<String, String> = wanted.collect();
        for symbol in self
            .replaced
            .keys()
            .filter(|symbol| !wanted.contains_key(*symbol))
        {
            self.lines.push(format!("handler {symbol} real"));
        }
        for (symbol, outcome) in wanted
            .iter()
            .filter(|(symbol, outcome)| self.replaced.get(*symbol) != Some(outcome))
        {
            self.lines
                .push(format!("handler {symbol} {outcome}").trim_end().to_owned());
        }
        self.replaced = wanted;
    }

    fn outcome(&self, outcome: &Outcome) -> String {
        match outcome {
            Err(failure) => format!("fails {}", failure.status),
            Ok(reply) => {
                let set = reply
                    .set
                    .iter()
                    .map(|flag| format!("set {} ", self.flag(flag)));
                let reset = reply
                    .reset
                    .iter()
                    .map(|flag| format!("reset {} ", self.flag(flag)));
                format!(
                    "{}= {}",
                    set.chain(reset).collect::<String>(),
                    spelled(&reply.content)
                )
            }
        }
    }

    /// A flag's name where it reads back as that flag, else its number.
    fn flag(&self, flag: &Flag) -> String {
        let is_plain = |name: &&str| {
            name.starts_with(char::is_alphabetic)
                && name
                    .chars()
                    .all(|part| part.is_alphanumeric() || part == '_')
                && !["set", "reset"].contains(name)
        };
        match flag {
            Flag::Name(name) => name.to_string(),
            Flag::Number(number) => {
                let name = self
                    .engine
                    .application()
                    .flag_name(*number)
                    .filter(is_plain);
                name.map_or_else(|| number.to_string(), str::to_owned)
            }
        }
    }

    /// A handler that is stood in for writes no data, so the transcript does.
    fn copy_data(&mut self, live: &Session) {
        let [data, _] = self
            .sessions
            .each_mut()
            .map(|session| std::mem::replace(&mut session.data, live.data.clone()));
        for (key, _) in data.iter().filter(|(key, _)| live.data.get(key).is_none()) {
            self.lines.push(format!("delete {}", spelled(key)));
        }
        for (key, value) in live
            .data
            .iter()
            .filter(|(key, value)| data.get(key) != Some(value))
        {
            self.lines
                .push(format!("data {} = {}", spelled(key), spelled(value)));
        }
    }
}

/// Whether a handler cannot do in a test what it did live. Content that differs in every run is left open instead.
fn needs_stand_in(symbol: &str, live: &Turn, [turn, twin]: &[Turn; 2], is_current: bool) -> bool {
    match (live.answer(symbol), turn.answer(symbol)) {
        (Some(then), Some(now)) if then == now => false,
        (Some(_), Some(Err(_))) => true,
        // The handler may have been rewritten since.
        _ if !is_current => false,
        (Some(Ok(then)), Some(Ok(now))) if then.set == now.set && then.reset == now.reset => {
            twin.answer(symbol) == turn.answer(symbol)
        }
        (then, _) => then.is_some(),
    }
}

/// Text that a transcript reads back exactly.
fn spelled(text: &str) -> String {
    let inside = text.len() - text.trim_start().len()..text.trim_end().len();
    let spell = |(at, character): (usize, char)| match character {
        '\n' => "{newline}".to_owned(),
        _ if character.is_control() || "{=".contains(character) || !inside.contains(&at) => {
            format!("{{U+{:04X}}}", u32::from(character))
        }
        _ => character.to_string(),
    };
    text.char_indices().map(spell).collect()
}

/// Opens the words in which two writings of a screen differ. Screens of different shapes are left as they are.
fn leave_open(written: &mut [String], other: &[String]) {
    if written.len() != other.len() {
        return;
    }
    for (line, other) in written.iter_mut().zip(other) {
        if line == other || !line.starts_with("| ") || !other.starts_with('|') {
            continue;
        }
        let [ours, theirs] = [line.as_str(), other].map(|text| text.split(' ').collect::<Vec<_>>());
        let start = ours
            .iter()
            .zip(&theirs)
            .take_while(|(our, their)| our == their)
            .count();
        let ends = ours[start..].iter().rev().zip(theirs[start..].iter().rev());
        let end = ours.len() - ends.take_while(|(our, their)| our == their).count();
        if start < end {
            *line = [&ours[..start], &[OPEN], &ours[end..]].concat().join(" ");
        }
    }
}

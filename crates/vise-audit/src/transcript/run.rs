//! Plays a transcript against the real engine.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use similar::{ChangeTag, TextDiff};
use vise_engine::{Engine, Screen, Session};
use vise_state::SavedForm;

use super::coverage::Coverage;
use super::pairs;
use super::pattern;
use super::replacement::Replacement;
use super::setup::Setup;
use super::steps::{CallFact, DEFAULT_SUBSCRIBER, Expectation, Step, Transcript};
use super::stubs::{Stubs, Target};

/// What came of a transcript.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// Where the application did something else, in order. Empty when the transcript passes.
    pub mismatches: Vec<Mismatch>,
    /// The transcript with the screens that were shown. `None` if it could not be played to its end,
    /// as after a fault, which is never what a transcript expects.
    pub updated: Option<String>,
    /// The session of the last subscriber who dialled, as the transcript leaves it.
    pub session: Session,
    /// Each input that the screen of a flow took, after the name of that screen.
    pub answers: Vec<(String, String)>,
}

/// One place where a transcript and the application part.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatch {
    /// The transcript's line, from 1.
    pub line: u32,
    /// What happened.
    pub message: String,
    /// The screen's lines, each after `-` (expected), `+` (shown) or a space (both). Empty if no screen differs.
    pub diff: Vec<String>,
    /// The handlers that failed in that turn, with their causes.
    pub failures: Vec<String>,
}

impl Transcript {
    /// Plays the transcript on sessions of its own, and adds what it reaches to `coverage`.
    pub fn run(&self, engine: &Engine, coverage: &mut Coverage) -> Run {
        self.run_with(engine, &Setup::default(), coverage)
    }

    /// Like [`run`](Self::run), with the roots of service codes and the stubs that `http` lines fill.
    pub fn run_with(&self, engine: &Engine, setup: &Setup, coverage: &mut Coverage) -> Run {
        let mut player = Player {
            engine,
            setup,
            saved: Vec::new(),
            answers: Vec::new(),
            dialled: None,
            session: Session::new(DEFAULT_SUBSCRIBER),
            others: HashMap::new(),
            stubs: Stubs::default(),
            coverage,
            failures: Vec::new(),
            mismatches: Vec::new(),
            rewrites: BTreeMap::new(),
            dropped: BTreeSet::new(),
        };
        let mut is_whole = true;
        for (line, step) in &self.steps {
            if let Err(message) = player.play(*line, step) {
                player.mismatch(*line, message, Vec::new());
                is_whole = false;
                break;
            }
        }
        let updated = is_whole.then(|| player.rewrite(&self.lines));
        Run {
            mismatches: player.mismatches,
            updated,
            session: player.session,
            answers: player.answers,
        }
    }
}

struct Player<'a> {
    engine: &'a Engine,
    session: Session,
    others: HashMap<String, Session>,
    setup: &'a Setup,
    /// The service code that the next `dial` names.
    dialled: Option<String>,
    answers: Vec<(String, String)>,
    /// What the last turn saved.
    saved: Vec<SavedForm>,
    stubs: Stubs,
    coverage: &'a mut Coverage,
    /// The handlers that failed in the last turn.
    failures: Vec<String>,
    mismatches: Vec<Mismatch>,
    /// New expectations, by the line that they follow.
    rewrites: BTreeMap<u32, Vec<String>>,
    /// The lines of the expectations that they replace.
    dropped: BTreeSet<u32>,
}

impl Player<'_> {
    /// An error stops the transcript.
    fn play(&mut self, line: u32, step: &Step) -> Result<(), String> {
        match step {
            Step::Subscriber(id) if id == self.session.id() => {}
            Step::Subscriber(id) => {
                let next = self.others.remove(id).unwrap_or_else(|| Session::new(id));
                let last = std::mem::replace(&mut self.session, next);
                self.others.insert(last.id().to_owned(), last);
            }
            Step::Language(language) => self.session.language = Some(*language),
            Step::Flags(flags, on) => {
                for flag in flags {
                    let number = self
                        .engine
                        .application()
                        .user_flag(flag)
                        .map_err(|error| error.to_string())?;
                    self.session.flags.set(number, *on);
                }
            }
            Step::Data(key, Some(value)) => self
                .session
                .data
                .set(key, value)
                .map_err(|error| error.to_string())?,
            Step::Data(key, None) => drop(self.session.data.remove(key)),
            Step::Handler(Replacement { symbol, .. })
                if self.engine.application().program().symbol(symbol).is_none() =>
            {
                return Err(format!("no code loads {symbol:?}; correct the name"));
            }
            Step::Handler(Replacement { symbol, outcome }) => {
                self.stubs.handlers.remove(symbol);
                self.stubs
                    .handlers
                    .extend(outcome.clone().map(|outcome| (symbol.clone(), outcome)));
            }
            Step::Dialled(code) => self.dialled = Some(code.clone()),
            Step::Date(date) => self.stubs.date = Some(*date),
            Step::Call(fact, text) => {
                let call = &mut self.stubs.call;
                text.clone_into(match fact {
                    CallFact::ServiceCode => &mut call.service_code,
                    CallFact::Network => &mut call.network,
                    CallFact::Gateway => &mut call.gateway,
                });
            }
            // An update cannot fix this, so it stops the transcript.
            Step::Saved(expected) => self.check_saved(expected.as_ref())?,
            Step::Http(stub) => self.stubs.http.push(stub.clone()),
            Step::HangUp => self.stubs.hang_up(&mut self.session),
            Step::Turn(input, expected) => {
                let screen = self.turn(input.as_deref())?;
                self.compare(line, expected, &screen);
            }
        }
        Ok(())
    }

    fn turn(&mut self, input: Option<&str>) -> Result<Screen, String> {
        self.failures.clear();
        match input {
            None => self.stubs.hang_up(&mut self.session),
            Some(_) if self.session.dialog.is_open() => {}
            Some(_) => {
                return Err("no call is open to take this input; add `dial` before it".into());
            }
        }
        if let (Some(code), Some(call)) = (self.dialled.take(), &mut self.session.call) {
            call.service_code = code;
        }
        let asked = self
            .session
            .dialog
            .flow
            .screen
            .as_ref()
            .map(|screen| screen.name.to_string());
        let target = Target {
            engine: self.engine,
            setup: self.setup,
        };
        let played = target.turn(
            &self.stubs,
            &mut self.session,
            input.unwrap_or_default(),
            Some(self.coverage),
        );
        if played
            .result
            .as_ref()
            .is_ok_and(|screen| !screen.invalid_input)
        {
            self.answers.extend(asked.zip(input.map(str::to_owned)));
        }
        self.saved = played.saved;
        let failures = played.failures.iter();
        self.failures
            .extend(failures.map(|(symbol, failure)| format!("`{symbol}` failed with {failure}")));
        played
            .result
            .map_err(|fault| format!("the application has a fault: {fault}"))
    }

    fn check_saved(
        &self,
        expected: Option<&(String, Vec<(String, String)>)>,
    ) -> Result<(), String> {
        let is_as_expected = expected.map_or(self.saved.is_empty(), |(form, answers)| {
            let has = |saved: &SavedForm, (name, pattern): &(String, String)| {
                saved
                    .answers
                    .iter()
                    .any(|(known, value)| known == name && pattern::text_matches(pattern, value))
            };
            self.saved
                .iter()
                .any(|saved| saved.form == *form && answers.iter().all(|answer| has(saved, answer)))
        });
        let forms: Vec<_> = self
            .saved
            .iter()
            .map(|saved| format!("`{}`", pairs::write_form(saved)))
            .collect();
        match (is_as_expected, forms.is_empty()) {
            (true, _) => Ok(()),
            (false, true) => Err("the turn before this line saved nothing".into()),
            (false, false) => Err(format!(
                "the turn before this line saved {}",
                forms.join(" and ")
            )),
        }
    }

    fn compare(&mut self, line: u32, expected: &Expectation, screen: &Screen) {
        let leaves_end_open = pattern::is_any_screen(&expected.screen) && !expected.ends;
        let place = match screen.name == screen.node {
            true => format!("node `{}`", screen.node),
            false => format!("`{}`", screen.name),
        };
        let message = if !pattern::screen_matches(&expected.screen, &screen.text) {
            format!("{place} shows another screen")
        } else if expected.ends == screen.end || leaves_end_open {
            return;
        } else {
            format!(
                "the call {} at {place}",
                if screen.end { "ends" } else { "goes on" }
            )
        };
        let old = pattern::write_expectation(&expected.screen, expected.ends);
        let new = pattern::write_expectation(
            &pattern::expectation_for(&screen.text, &expected.screen),
            screen.end,
        );
        self.mismatch(line, message, diff(&old, &new));
        self.dropped.extend(&expected.lines);
        self.rewrites.insert(line, new);
    }

    fn mismatch(&mut self, line: u32, message: String, diff: Vec<String>) {
        self.mismatches.push(Mismatch {
            line,
            message,
            diff,
            failures: std::mem::take(&mut self.failures),
        });
    }

    fn rewrite(&self, lines: &[String]) -> String {
        let mut text = String::new();
        for (number, line) in (1..)
            .zip(lines)
            .filter(|(number, _)| !self.dropped.contains(number))
        {
            for written in
                std::iter::once(line).chain(self.rewrites.get(&number).into_iter().flatten())
            {
                text = text + written + "\n";
            }
        }
        text
    }
}

fn diff(old: &[String], new: &[String]) -> Vec<String> {
    let [old, new] = [old, new].map(|lines| lines.iter().map(String::as_str).collect::<Vec<_>>());
    let sign = |tag| match tag {
        ChangeTag::Delete => '-',
        ChangeTag::Insert => '+',
        ChangeTag::Equal => ' ',
    };
    let diff = TextDiff::from_slices(&old, &new);
    diff.iter_all_changes()
        .map(|change| format!("{} {}", sign(change.tag()), change.value()))
        .collect()
}

//! Plays a transcript against the real engine.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use similar::{ChangeTag, TextDiff};
use vise_engine::{Call, Engine, Failure, Observer, Outcome, Position, Screen, Session};

use super::coverage::Coverage;
use super::moves::hang_up;
use super::pattern;
use super::replacement::Replacement;
use super::steps::{DEFAULT_SUBSCRIBER, Expectation, Step, Transcript};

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
        let mut player = Player {
            engine,
            session: Session::new(DEFAULT_SUBSCRIBER),
            others: HashMap::new(),
            stand_ins: StandIns {
                coverage,
                replaced: HashMap::new(),
                failures: Vec::new(),
            },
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
        }
    }
}

struct Player<'a> {
    engine: &'a Engine,
    session: Session,
    others: HashMap<String, Session>,
    stand_ins: StandIns<'a>,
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
            Step::Handler(Replacement { symbol, outcome }) => drop(
                self.stand_ins
                    .replaced
                    .insert(symbol.clone(), outcome.clone()),
            ),
            Step::HangUp => hang_up(&mut self.session),
            Step::Turn(input, expected) => {
                let screen = self.turn(input.as_deref())?;
                self.compare(line, expected, &screen);
            }
        }
        Ok(())
    }

    fn turn(&mut self, input: Option<&str>) -> Result<Screen, String> {
        self.stand_ins.failures.clear();
        match input {
            None => hang_up(&mut self.session),
            Some(_) if self.session.dialog.is_open() => {}
            Some(_) => {
                return Err("no call is open to take this input; add `dial` before it".into());
            }
        }
        let turn = self
            .engine
            .begin(&mut self.session, input.unwrap_or_default())
            .observe(&mut self.stand_ins);
        let screen = turn
            .run()
            .map_err(|fault| format!("the application has a fault: {fault}"))?;
        self.stand_ins
            .coverage
            .shown(self.engine.application().program().node(&screen.node));
        Ok(screen)
    }

    fn compare(&mut self, line: u32, expected: &Expectation, screen: &Screen) {
        let leaves_end_open = pattern::is_any_screen(&expected.screen) && !expected.ends;
        let message = if !pattern::screen_matches(&expected.screen, &screen.text) {
            format!("node `{}` shows another screen", screen.node)
        } else if expected.ends == screen.end || leaves_end_open {
            return;
        } else {
            format!(
                "the call {} at node `{}`",
                if screen.end { "ends" } else { "goes on" },
                screen.node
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
            failures: std::mem::take(&mut self.stand_ins.failures),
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

/// Stands in for replaced handlers, and notes what a turn reaches.
struct StandIns<'a> {
    coverage: &'a mut Coverage,
    replaced: HashMap<String, Option<Outcome>>,
    failures: Vec<String>,
}

impl Observer for StandIns<'_> {
    fn before(&mut self, _: Position, session: &mut Session) {
        self.coverage.before(session);
    }

    fn after(&mut self, position: Position, session: &Session) {
        self.coverage.after(position, session);
    }

    fn intercept(&mut self, call: &mut Call<'_>) -> Option<Outcome> {
        self.replaced.get(call.symbol())?.clone()
    }

    fn resolved(&mut self, symbol: &str, failure: Option<&Failure>) {
        self.failures
            .extend(failure.map(|failure| format!("`{symbol}` failed with {failure}")));
    }
}

//! Looks for faults by typing generated input at the real handlers.

use std::collections::{BTreeMap, BTreeSet};
use std::time::SystemTime;

use fastrand::Rng;
use vise_engine::{Engine, Failure, Fault, Outcome, Session};
use vise_vm::MAX_INPUT_BYTES;

use super::coverage::Coverage;
use super::http::{HttpReply, HttpStub};
use super::moves::{Attempt, Move, near_misses, offered};
use super::replacement::Replacement;
use super::setup::Setup;
use super::shrink::{self, Discovery};
use super::steps::{DEFAULT_SUBSCRIBER, Step, Transcript};
use super::stubs::{Stubs, Target};

/// What subscribers type by mistake or in malice, and what menus often ask for.
const JUNK: [&str; 20] = [
    "",
    " ",
    "0",
    "00",
    "1",
    "-1",
    "1.5",
    "1e9",
    "100",
    "1234",
    "0700000002",
    "99999999999999999999",
    "*",
    "#",
    "abc",
    "a b",
    "{{x}}",
    "%s'\"\\",
    "é’ሰ😀",
    "\u{1b}[0m",
];

/// Generates dialogs from a seed. The same seed, application and transcripts give the same inputs.
#[derive(Clone, Debug)]
#[must_use]
pub struct Explorer {
    seed: u64,
    subscribers: u32,
    starts: Vec<Session>,
    known_inputs: BTreeSet<String>,
    /// By symbol, each result that a transcript gives it.
    known_outcomes: BTreeMap<String, Vec<Outcome>>,
    /// For each method and URL, in the order in which they first appear, each line that stubs it.
    known_replies: Vec<Vec<HttpStub>>,
    known_dates: Vec<SystemTime>,
    /// By the name of a flow's screen, the inputs that it took.
    known_answers: BTreeMap<String, Vec<String>>,
    setup: Setup,
}

/// What an [`Explorer`] met.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exploration {
    /// How many turns were generated.
    pub turns: u64,
    /// Each different fault.
    pub discoveries: Vec<Discovery>,
    /// By symbol, the first failure with a cause, such as a script error. A failure is no fault.
    pub failures: BTreeMap<String, Failure>,
    /// What the generated dialogs reached.
    pub coverage: Coverage,
}

impl Explorer {
    /// How many subscribers are played unless [`subscribers`](Self::subscribers) says otherwise.
    pub const DEFAULT_SUBSCRIBERS: u32 = 200;
    /// How many turns each takes: enough for a menu that only descends to reach the frame limit.
    pub const TURNS_EACH: usize = 300;

    /// An explorer that starts from new subscribers.
    pub fn new(seed: u64) -> Self {
        let starts = vec![Session::new(DEFAULT_SUBSCRIBER)];
        Self {
            seed,
            subscribers: Self::DEFAULT_SUBSCRIBERS,
            starts,
            known_inputs: BTreeSet::new(),
            known_outcomes: BTreeMap::new(),
            known_replies: Vec::new(),
            known_dates: Vec::new(),
            known_answers: BTreeMap::new(),
            setup: Setup::default(),
        }
    }

    /// Sets how many subscribers are played.
    pub fn subscribers(mut self, count: u32) -> Self {
        self.subscribers = count;
        self
    }

    /// Lets the subscribers use transcripts' `http` lines, and dial each of the roots.
    pub fn setup(mut self, setup: Setup) -> Self {
        self.setup = setup;
        self
    }

    /// Also types what a transcript types, uses its stubs, and starts from the session that it leaves.
    /// That gets past registrations, PINs and back ends that chance would not.
    pub fn learn_from(mut self, transcript: &Transcript, session: Session) -> Self {
        self.known_inputs
            .extend(transcript.inputs().map(str::to_owned));
        self.starts.push(session);
        for (_, step) in &transcript.steps {
            match step {
                Step::Handler(Replacement {
                    symbol,
                    outcome: Some(outcome),
                }) => {
                    self.known_outcomes
                        .entry(symbol.clone())
                        .or_default()
                        .push(outcome.clone());
                }
                Step::Date(date) => self.known_dates.push(*date),
                Step::Http(stub) if stub.reply.is_some() => {
                    let is_alike = |known: &&mut Vec<HttpStub>| {
                        known[0].method == stub.method && known[0].url == stub.url
                    };
                    match self.known_replies.iter_mut().find(is_alike) {
                        Some(known) => known.push(stub.clone()),
                        None => self.known_replies.push(vec![stub.clone()]),
                    }
                }
                _ => {}
            }
        }
        self
    }

    /// Prefers a run's [`answers`](super::Run::answers) at the questions that have a `check`, such as a PIN.
    pub fn learn_answers(mut self, answers: impl IntoIterator<Item = (String, String)>) -> Self {
        for (screen, input) in answers {
            self.known_answers.entry(screen).or_default().push(input);
        }
        self
    }

    fn choose_stubs(&self, rng: &mut Rng) -> Stubs {
        let mut stubs = Stubs::default();
        for (symbol, outcomes) in &self.known_outcomes {
            // The real handler must be explored too.
            let outcome =
                mostly_good(rng, outcomes, |outcome| outcome.is_ok()).filter(|_| rng.u32(..4) > 0);
            stubs
                .handlers
                .extend(outcome.map(|outcome| (symbol.clone(), outcome.clone())));
        }
        let is_ok = |stub: &HttpStub| matches!(stub.reply, Some(HttpReply::Response(200..300, _)));
        stubs.http.extend(
            self.known_replies
                .iter()
                .filter_map(|replies| mostly_good(rng, replies, is_ok))
                .cloned(),
        );
        if !self.known_dates.is_empty() {
            stubs.date = mostly_good(rng, &self.known_dates, |_| true).copied();
        }
        if !self.setup.roots.is_empty() && rng.bool() {
            let codes = Vec::from_iter(self.setup.roots.keys().map(String::as_str));
            stubs.call.service_code = pick(rng, &codes).to_owned();
        }
        stubs
    }

    /// Plays the subscribers, and shrinks the way to each fault.
    pub fn run(&self, engine: &Engine) -> Exploration {
        let mut rng = Rng::with_seed(self.seed);
        let target = Target {
            engine,
            setup: &self.setup,
        };
        let mut found = Exploration {
            turns: 0,
            discoveries: Vec::new(),
            failures: BTreeMap::new(),
            coverage: Coverage::default(),
        };
        let known: Vec<&str> = self.known_inputs.iter().map(String::as_str).collect();
        let languages = engine.application().languages();
        for start in self.starts.iter().cycle().take(self.subscribers as usize) {
            let mut start = start.clone();
            // One draw past the end leaves the language as it is.
            start.language = languages
                .get(rng.u32(..=languages.len() as u32) as usize)
                .copied()
                .or(start.language);
            let mut subscriber = Subscriber {
                rng: rng.fork(),
                known: &known,
                answers: &self.known_answers,
                attempt: Attempt {
                    start,
                    stubs: self.choose_stubs(&mut rng),
                    moves: Vec::new(),
                },
            };
            if let Some(fault) = subscriber.play(target, &mut found)
                && !found
                    .discoveries
                    .iter()
                    .any(|known| shrink::is_same_fault(&known.fault, &fault))
            {
                found
                    .discoveries
                    .push(shrink::shrink(target, subscriber.attempt, fault));
            }
        }
        found
    }
}

struct Subscriber<'a> {
    rng: Rng,
    known: &'a [&'a str],
    answers: &'a BTreeMap<String, Vec<String>>,
    attempt: Attempt,
}

impl Subscriber<'_> {
    fn play(&mut self, target: Target<'_>, found: &mut Exploration) -> Option<Fault> {
        let mut session = self.attempt.start.clone();
        // Some subscribers only ever choose from the menu, and so get deep; others mostly mistype.
        let care = self.rng.u32(4..=10);
        for turn in 0..Explorer::TURNS_EACH {
            let dials =
                turn == 0 || !session.dialog.is_open() || care < 10 && self.rng.u32(..50) == 0;
            let next = if dials {
                Move::Dial
            } else {
                Move::Type(self.input(target.engine, &session, care))
            };
            found.turns += 1;
            let played = next.play(
                target,
                &self.attempt.stubs,
                &mut session,
                Some(&mut found.coverage),
            );
            self.attempt.moves.push(next);
            for (symbol, failure) in played.failures {
                if failure.cause.is_some() {
                    found.failures.entry(symbol).or_insert(failure);
                }
            }
            if let Err(fault) = played.result {
                return Some(fault);
            }
        }
        None
    }

    fn input(&mut self, engine: &Engine, session: &Session, care: u32) -> String {
        let (offered, takes_any) = offered(engine, session, self.attempt.stubs.date);
        let offered: Vec<&str> = offered.iter().map(String::as_str).collect();
        let screen = session.dialog.flow.screen.as_ref().filter(|_| takes_any);
        if let Some(answers) = screen.and_then(|screen| self.answers.get(&*screen.name))
            && self.rng.u32(..12) < care
        {
            return pick(
                &mut self.rng,
                &Vec::from_iter(answers.iter().map(String::as_str)),
            )
            .to_owned();
        }
        let chooses = self.rng.u32(..10) < care && !(takes_any && self.rng.bool());
        let recent = self
            .attempt
            .moves
            .iter()
            .rev()
            .take(4)
            .filter_map(Move::input)
            .collect::<Vec<_>>();
        let pool: &[&str] = match self.rng.u32(..8) {
            _ if chooses && !offered.is_empty() => &offered,
            0..=2 if !self.known.is_empty() => self.known,
            3 | 4 if !recent.is_empty() => &recent,
            5 => {
                let lengths = [13, 40, 160, MAX_INPUT_BYTES, MAX_INPUT_BYTES + 1];
                let letters = ["9", "w", "é"];
                return pick(&mut self.rng, &letters).repeat(pick(&mut self.rng, &lengths));
            }
            6 if session.dialog.flow.screen.is_some() => {
                let misses = near_misses(pick(&mut self.rng, &offered));
                return pick(
                    &mut self.rng,
                    &Vec::from_iter(misses.iter().map(String::as_str)),
                )
                .to_owned();
            }
            _ => &JUNK,
        };
        pick(&mut self.rng, pool).to_owned()
    }
}

/// Draws 32 bits, so that a seed gives the same on every machine.
fn pick<T: Copy + Default>(rng: &mut Rng, pool: &[T]) -> T {
    pool.get(rng.u32(..pool.len().max(1) as u32) as usize)
        .copied()
        .unwrap_or_default()
}

/// Draws twice and prefers a good one, since a subscriber whose back end always fails gets nowhere.
fn mostly_good<'a, T>(rng: &mut Rng, pool: &'a [T], is_good: impl Fn(&T) -> bool) -> Option<&'a T> {
    let [first, second] = [(); 2].map(|()| pool.get(rng.u32(..pool.len().max(1) as u32) as usize));
    first.filter(|item| is_good(item)).or(second)
}

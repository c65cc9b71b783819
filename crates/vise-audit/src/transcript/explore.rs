//! Looks for faults by typing generated input at the real handlers.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use vise_engine::{Engine, Failure, Fault, Observer, Position, Session};
use vise_vm::MAX_INPUT_BYTES;

use super::coverage::Coverage;
use super::moves::{Attempt, Move, offered};
use super::shrink::{self, Discovery};
use super::steps::{DEFAULT_SUBSCRIBER, Transcript};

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
        }
    }

    /// Sets how many subscribers are played.
    pub fn subscribers(mut self, count: u32) -> Self {
        self.subscribers = count;
        self
    }

    /// Also types what a transcript types, and starts from the session that it leaves, which
    /// gets past registrations and PINs that chance would not.
    pub fn learn_from(mut self, transcript: &Transcript, session: Session) -> Self {
        self.known_inputs
            .extend(transcript.inputs().map(str::to_owned));
        self.starts.push(session);
        self
    }

    /// Plays the subscribers, and shrinks the way to each fault.
    pub fn run(&self, engine: &Engine) -> Exploration {
        let mut rng = Rng::with_seed(self.seed);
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
                attempt: Attempt {
                    start,
                    moves: Vec::new(),
                },
            };
            if let Some(fault) = subscriber.play(engine, &mut found)
                && !found
                    .discoveries
                    .iter()
                    .any(|known| shrink::is_same_fault(&known.fault, &fault))
            {
                found
                    .discoveries
                    .push(shrink::shrink(engine, subscriber.attempt, fault));
            }
        }
        found
    }
}

struct Subscriber<'a> {
    rng: Rng,
    known: &'a [&'a str],
    attempt: Attempt,
}

impl Subscriber<'_> {
    fn play(&mut self, engine: &Engine, found: &mut Exploration) -> Option<Fault> {
        let mut session = self.attempt.start.clone();
        // Some subscribers only ever choose from the menu, and so get deep; others mostly mistype.
        let care = self.rng.u32(4..=10);
        for turn in 0..Explorer::TURNS_EACH {
            let dials =
                turn == 0 || !session.dialog.is_open() || care < 10 && self.rng.u32(..50) == 0;
            let next = if dials {
                Move::Dial
            } else {
                Move::Type(self.input(engine, &session, care))
            };
            found.turns += 1;
            let result = next.play(engine, &mut session, &mut ExplorationObserver(found));
            self.attempt.moves.push(next);
            match result {
                Ok(screen) => found
                    .coverage
                    .shown(engine.application().program().node(&screen.node)),
                Err(fault) => return Some(fault),
            }
        }
        None
    }

    fn input(&mut self, engine: &Engine, session: &Session, care: u32) -> String {
        let (offered, takes_any) = offered(engine, session);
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

struct ExplorationObserver<'a>(&'a mut Exploration);

impl Observer for ExplorationObserver<'_> {
    fn before(&mut self, _: Position, session: &mut Session) {
        self.0.coverage.before(session);
    }

    fn after(&mut self, position: Position, session: &Session) {
        self.0.coverage.after(position, session);
    }

    fn resolved(&mut self, symbol: &str, failure: Option<&Failure>) {
        if let Some(failure) = failure.filter(|failure| failure.cause.is_some()) {
            self.0
                .failures
                .entry(symbol.to_owned())
                .or_insert_with(|| failure.clone());
        }
    }
}

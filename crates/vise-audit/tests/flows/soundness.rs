//! The check against the real engine, on seeded random flows with hostile answers, values and rows.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use vise_audit::{Code, Finding, Report, check};
use vise_engine::{
    Application, Call, Engine, Failure, Fault, FaultKind, Flags, Observer, Outcome, Position,
    Reply, Screen, Session,
};
use vise_render::{Encoding, RenderError};
use vise_state::flow::Row;
use vise_vm::FaultKind as CodeFault;
use vise_vm::flow::Instruction;

use crate::handler_names;
use crate::random::{self, ALPHABETS, letters, pick};

const SUBSCRIBERS: usize = 4;
const TURNS: usize = 40;
/// How many sets of random handlers may be tried on one finding.
const TRIES: usize = 400;

/// `VISE_AUDIT_SEEDS` asks for a longer run.
fn seeds() -> u64 {
    std::env::var("VISE_AUDIT_SEEDS").map_or(120, |count| count.parse().unwrap())
}

/// So when the check passes, every screen fits, whatever is typed or returned.
#[test]
fn no_fault_screen_or_statement_goes_unreported() {
    let (mut loaded, mut passed, mut screens, mut faults) = (0, 0, 0, 0);
    for seed in 0..seeds() {
        let mut rng = Rng::with_seed(seed);
        let case = random::application(&mut rng);
        let Ok((application, options)) = case.load() else {
            continue;
        };
        let engine = engine(application, rng.fork(), hostile);
        let report = check(&engine, &options);
        assert!(report.is_complete(), "seed {seed}");
        (loaded, passed) = (loaded + 1, passed + u64::from(report.passes()));
        let context = || {
            format!(
                "seed {seed}\n{}\n{}\n{:#?}",
                case.0[0].1,
                case.0[1].1,
                report.findings()
            )
        };
        let mut lines = Lines(engine.application(), BTreeSet::new());
        for _ in 0..SUBSCRIBERS {
            let mut session =
                Session::new(pick(&mut rng, &["+254700000001", "ሀለሐ0123456789012345678"]));
            session.language = pick(&mut rng, &[None, "amh".parse().ok()]);
            session.data.set("a", value(&mut rng)).unwrap();
            for _ in 0..TURNS {
                let input = input(&mut rng, engine.application(), &session);
                match engine.begin(&mut session, &input).observe(&mut lines).run() {
                    Ok(screen) => {
                        assert!(
                            engine
                                .application()
                                .settings()
                                .layout
                                .measure(&screen.text)
                                .fits(),
                            "{}",
                            context()
                        );
                        assert!(
                            is_walked(engine.application(), &report, &screen),
                            "{screen:?}\n{}",
                            context()
                        );
                        screens += 1;
                    }
                    Err(fault) => {
                        assert!(
                            report
                                .findings()
                                .iter()
                                .any(|finding| stands_for(finding, &fault)),
                            "{fault}\n{}",
                            context()
                        );
                        faults += 1;
                        break;
                    }
                }
            }
        }
        for finding in report
            .findings()
            .iter()
            .filter(|finding| finding.code == Code::UnreachableStatement)
        {
            assert!(
                !lines.1.contains(&finding.line),
                "{finding:?}\n{}",
                context()
            );
        }
    }
    assert!(
        loaded * 2 >= seeds() && passed * 5 >= seeds(),
        "{loaded} applications load, and {passed} pass"
    );
    assert!(
        screens >= 30 * seeds() && faults * 10 >= seeds(),
        "only {screens} screens and {faults} faults were compared"
    );
}

/// Under a size that nothing fits, every screen has a finding. With no size, its inputs must lead to that screen.
#[test]
fn the_inputs_of_a_finding_lead_to_its_screen() {
    let (mut led, mut partial) = (0, 0);
    for seed in 0..seeds() / 2 {
        let mut rng = Rng::with_seed(seed);
        let case = random::application(&mut rng);
        let [Ok((tight, options)), Ok((roomy, _))] = [1, 0].map(|size| {
            let mut case = case.clone();
            let settings = case.0[0].1.lines().filter(|line| !line.starts_with("size"));
            case.0[0].1 = settings.collect::<Vec<_>>().join("\n");
            case.size(size).load()
        }) else {
            continue;
        };
        let report = check(&engine(tight, rng.fork(), hostile), &options);
        let engine = engine(roomy, rng.fork(), hostile);
        // An empty screen on the way is a fault under any size.
        if check(&engine, &options)
            .findings()
            .iter()
            .any(|finding| finding.code == Code::EmptyScreen)
        {
            continue;
        }
        let is_at_screen = |finding: &&Finding| {
            finding.code == Code::Overflow
                && finding.file.as_deref() == Some("app.flow")
                && !finding.message.contains("TERMINATE")
        };
        for finding in report
            .findings()
            .iter()
            .filter(is_at_screen)
            .filter(|finding| finding.language.is_none())
        {
            // Inputs do not choose the row that has no rows below it.
            if finding.message.ends_with(')') || finding.refusing.contains(&"list".to_owned()) {
                partial += 1;
                continue;
            }
            assert!(
                (0..TRIES).any(|_| leads_there(&engine, finding, &mut rng)),
                "seed {seed}: {finding:?}\n{}\n{}",
                case.0[1].1,
                case.0[2].1
            );
            led += 1;
        }
    }
    assert!(
        led >= seeds() && led >= 3 * partial,
        "{led} led to their screens, and {partial} make an exception"
    );
}

fn leads_there(engine: &Engine, finding: &Finding, rng: &mut Rng) -> bool {
    let application = engine.application();
    let mut session = Session::new("1");
    session
        .flags
        .set(8, finding.flags.contains(&"seen".to_owned()) && rng.bool());
    for name in ["a", "b", "c"] {
        session.data.set(name, wanted(rng, finding, name)).unwrap();
    }
    let mut handlers = Obliging(finding, rng.fork(), None);
    let inputs = [""]
        .into_iter()
        .chain(finding.inputs.iter().map(String::as_str));
    let screens: Vec<_> = inputs
        .map_while(|input| {
            engine
                .begin(&mut session, input)
                .observe(&mut handlers)
                .run()
                .ok()
        })
        .collect();
    let goes_on = screens.iter().rev().skip(1).all(|screen| !screen.end);
    goes_on
        && screens.len() == finding.inputs.len() + 1
        && handlers.2.and_then(|at| application.line(at)) == finding.line
}

/// Mostly the value that a finding gives for a name. It has one for each name, and a name can be bound twice.
fn wanted(rng: &mut Rng, finding: &Finding, name: &str) -> String {
    let given = finding
        .values
        .iter()
        .find(|(known, _)| known == name)
        .filter(|_| rng.bool());
    given.map_or_else(
        || pick(rng, &["", "3", "21", "r1"]).to_owned(),
        |(_, value)| value.clone(),
    )
}

/// Handlers that fail and refuse only where a finding says so, and the last instruction that ran.
struct Obliging<'a>(&'a Finding, Rng, Option<Position>);

impl Observer for Obliging<'_> {
    fn after(&mut self, position: Position, _: &Session) {
        self.2 = Some(position);
    }

    fn intercept(&mut self, call: &mut Call<'_>) -> Option<Outcome> {
        let Self(finding, rng, _) = self;
        let symbol = Some(call.symbol().to_owned()).filter(|symbol| symbol.starts_with('h'))?;
        if finding.failing.contains(&symbol) && rng.bool() {
            return Some(Err(Failure::status(1)));
        }
        let mut reply = Reply::accept();
        reply.content = wanted(rng, finding, &symbol);
        let name = pick(rng, &["a", "b"]);
        reply.rows =
            vec![Row::new(wanted(rng, finding, name), "Row").field("c", wanted(rng, finding, "c"))];
        reply.refusal = (finding.refusing.contains(&symbol) && rng.bool()).then(|| "No".into());
        Some(Ok(with_flags(rng, reply)))
    }
}

/// The lines of the statements that have run.
struct Lines<'a>(&'a Application, BTreeSet<Option<u32>>);

impl Observer for Lines<'_> {
    fn before(&mut self, position: Position, _: &mut Session) {
        // An `if` and the statement after its colon can share a line, but not in these flows.
        let is_written = |instruction: &Instruction| {
            !matches!(
                instruction,
                Instruction::Jump(_) | Instruction::Return | Instruction::Enter
            )
        };
        if self
            .0
            .program()
            .flow_instruction(position)
            .is_some_and(is_written)
        {
            self.1.insert(self.0.line(position));
        }
    }
}

/// Whether the report has this screen, and with at least its size.
fn is_walked(application: &Application, report: &Report, screen: &Screen) -> bool {
    let is_written = *screen.name != *screen.node
        && !screen.name.contains(".failed")
        && !screen.name.contains(".refused");
    let usage = application.settings().layout.measure(&screen.text);
    // Pages, reasons and foreign values are measured in other ways.
    let is_comparable = usage.encoding == Encoding::Gsm7
        && !screen.invalid_input
        && !screen.has_next
        && screen.page == 0;
    let mut known = report
        .screens()
        .iter()
        .filter(|known| known.name.as_deref() == Some(&*screen.name));
    !is_written
        || known.any(|known| {
            !is_comparable
                || known.is_paged
                || known.usage.encoding != usage.encoding
                || usage.used <= known.usage.used
        })
}

fn stands_for(finding: &Finding, fault: &Fault) -> bool {
    let is_there = finding.line == fault.location.as_ref().and_then(|location| location.line);
    match fault.kind {
        FaultKind::Screen(RenderError::Empty) => finding.code == Code::EmptyScreen && is_there,
        FaultKind::Screen(_) => {
            finding.code == Code::Overflow && (is_there || finding.message.contains("TERMINATE"))
        }
        FaultKind::Code(CodeFault::TooManySteps | CodeFault::TooDeep) => matches!(
            finding.code,
            Code::EndlessLoop | Code::PossibleLoop | Code::StackGrowth
        ),
        _ => false,
    }
}

fn engine(application: Application, rng: Rng, answer: fn(&mut Rng) -> Outcome) -> Engine {
    let rng = Arc::new(Mutex::new(rng));
    handler_names(&application)
        .iter()
        .fold(Engine::new(application), |engine, name| {
            let rng = Arc::clone(&rng);
            engine.handler(name, move |_| answer(&mut rng.lock().unwrap()))
        })
}

fn value(rng: &mut Rng) -> String {
    let (alphabet, length) = (
        pick(rng, &ALPHABETS),
        pick(rng, &[0, 1, 3, 10, 12, 25, 30, 90]),
    );
    if rng.u8(..5) == 0 {
        pick(rng, &["3", "21", "r1"]).into()
    } else {
        letters(rng, alphabet, length)
    }
}

fn hostile(rng: &mut Rng) -> Outcome {
    let mut reply = Reply::accept();
    reply.content = value(rng);
    reply.rows = (0..pick(rng, &[0, 1, 2, 5, 12]))
        .map(|_| Row::new(value(rng), value(rng)).field("c", value(rng)))
        .collect();
    match rng.u8(..20) {
        0 => return Err(Failure::status(7)),
        1 | 2 => reply.refusal = Some(value(rng)),
        3 => reply = reply.set(Flags::TERMINATE),
        _ => {}
    }
    Ok(with_flags(rng, reply))
}

fn with_flags(rng: &mut Rng, reply: Reply) -> Reply {
    [8, 9]
        .into_iter()
        .fold(reply, |reply, flag| match rng.u8(..4) {
            0 => reply.set(flag),
            1 => reply.reset(flag),
            _ => reply,
        })
}

fn input(rng: &mut Rng, application: &Application, session: &Session) -> String {
    let examples = match application.program().open_instruction(&session.dialog) {
        Some(Instruction::Ask(ask)) => ask.reader.examples(1_800_000_000_000),
        _ => Vec::new(),
    };
    match rng.u8(..10) {
        0..6 if !examples.is_empty() => examples[rng.usize(..examples.len())].clone(),
        0..7 if session.dialog.has_next && rng.bool() => "98".into(),
        0..7 => pick(rng, &["1", "1", "2", "3", "4"]).into(),
        7 => pick(rng, &["0", "00", "97", "\x07"]).into(),
        _ => value(rng).replace('\n', " "),
    }
}

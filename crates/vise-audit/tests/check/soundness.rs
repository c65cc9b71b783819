//! The check against the real engine, on seeded random applications.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use vise_audit::{Code, Declaration, Finding, FlagRef, Level, Report, ScreenSize, check};
use vise_engine::{
    Application, Call, Engine, Failure, Fault, FaultKind, Flags, Observer, Outcome, Position,
    Reply, Screen, Session, Unit,
};
use vise_render::RenderError;
use vise_vm::{FaultKind as CodeFault, Op};

use crate::Case;
use crate::random::{self, FLAGS, HANDLERS, pick};

const SUBSCRIBERS: usize = 8;
const TURNS: usize = 40;
/// How many sets of random handlers may be tried on one finding.
const TRIES: usize = 600;

/// `VISE_AUDIT_SEEDS` asks for a longer run.
fn seeds() -> u64 {
    std::env::var("VISE_AUDIT_SEEDS").map_or(400, |count| count.parse().unwrap())
}

/// Stronger than "what passes never faults": every fault of every application was foreseen by its code,
/// and every screen was reached by the walk.
#[test]
fn no_fault_and_no_screen_goes_unreported() {
    let (mut passed, mut met, mut screens) = (0, BTreeSet::new(), 0);
    for seed in 0..seeds() {
        let mut rng = Rng::with_seed(seed);
        let case = random::application(&mut rng);
        let answers = Arc::new(Mutex::new(rng.fork()));
        let engine = engine(&case, move |call, declaration| {
            hostile(&mut answers.lock().unwrap(), call, declaration)
        });
        let report = check(&engine, &case.options);
        passed += u64::from(report.passes());
        for _ in 0..if report.is_complete() { SUBSCRIBERS } else { 0 } {
            let mut session = Session::new("1");
            for _ in 0..TURNS {
                let input = pick(
                    &mut rng,
                    &[
                        "1", "1", "2", "2", "3", "4", "5", "98", "98", "97", "", "junk", "\x07",
                    ],
                );
                let mut last = LastStep::default();
                let fault = match engine.begin(&mut session, input).observe(&mut last).run() {
                    Ok(screen) => {
                        let is_known = last.is_walked(engine.application(), &report, &screen);
                        assert!(
                            is_known != Some(false),
                            "seed {seed}: {screen:?}\n{:#?}\n{:#?}",
                            case.files,
                            report.screens()
                        );
                        screens += u64::from(is_known.is_some());
                        continue;
                    }
                    Err(fault) => fault,
                };
                assert!(
                    report
                        .findings()
                        .iter()
                        .any(|finding| stands_for(finding, &fault)),
                    "seed {seed}: {fault}\n{:#?}\n{:#?}",
                    case.files,
                    report.findings()
                );
                met.insert(codes(&fault)[0]);
                break;
            }
        }
    }
    assert!(
        screens >= 20 * seeds(),
        "only {screens} screens were compared"
    );
    assert!(passed * 4 >= seeds(), "only {passed} applications pass");
    assert!(met.len() >= 9, "the applications only fault with {met:?}");
}

/// The last instruction of a turn, and the session after it.
#[derive(Default)]
struct LastStep(Option<(Position, Session)>);

impl Observer for LastStep {
    fn after(&mut self, position: Position, session: &Session) {
        self.0 = Some((position, session.clone()));
    }
}

impl LastStep {
    /// Whether the report has this screen, with its line, language and menu, and with at least its size.
    /// `None` for a screen that no code chose: another page, a repeat after invalid input, or what a
    /// handler ended the dialog with.
    fn is_walked(
        &self,
        application: &Application,
        report: &Report,
        screen: &Screen,
    ) -> Option<bool> {
        let (at, session) = self.0.as_ref()?;
        let (program, dialog) = (application.program(), &session.dialog);
        let has_halted = program.op(*at) == Some(Op::Halt);
        let has_run_out = dialog.pending.first().is_none()
            && !session.flags.get(Flags::READIN)
            && !session.flags.get(Flags::LOADFAIL);
        if session.flags.get(Flags::TERMINATE) || !has_halted && !has_run_out {
            return None;
        }
        let labels: Vec<_> = dialog
            .view
            .menu()
            .iter()
            .map(|entry| program.entries()[entry.0 as usize].label.clone())
            .collect();
        let language = session
            .language
            .filter(|language| application.languages().contains(language));
        let usage = application.settings().layout.measure(&screen.text);
        let has_costly_value = dialog
            .values
            .iter()
            .any(|value| value.text.contains(['ሀ', '₮', '[']));
        let is_it = |known: &ScreenSize| {
            // Values outside the GSM alphabet, pages and error lines are measured in other ways.
            let is_comparable = !known.is_paged
                && dialog.notice.is_none()
                && known.usage.encoding == usage.encoding
                && !has_costly_value;
            *known.node == *screen.node
                && known.language == language
                && (!has_halted || known.line == application.line(*at))
                && known.labels.starts_with(&labels)
                && (known.is_paged || !screen.has_next || has_costly_value)
                && (!is_comparable || usage.used <= known.usage.used)
        };
        // A screen with a fault for some values has no size, or only that of its worst case.
        let has_fault = |finding: &Finding| {
            finding.node.as_deref() == Some(&*screen.node)
                && matches!(finding.code, Code::UnmappedPlaceholder | Code::TwoSinks)
        };
        let is_known = report.screens().iter().any(is_it);
        (is_known || !report.findings().iter().any(has_fault)).then_some(is_known)
    }
}

/// For each finding of a fault, some handlers that keep to their declarations make its last input give that fault.
#[test]
fn the_inputs_of_a_finding_give_that_finding() {
    let (mut reproduced, mut hidden, mut unmet, mut kinds) = (0, 0, 0, BTreeSet::new());
    for seed in 0..seeds() {
        let mut rng = Rng::with_seed(seed);
        let case = random::application(&mut rng);
        let answers = Arc::new(Mutex::new(rng.fork()));
        // Only calm handlers keep a loop going until it faults.
        let engines = [false, true].map(|is_calm| {
            let answers = Arc::clone(&answers);
            engine(&case, move |call, declaration| {
                let rng = &mut answers.lock().unwrap();
                if is_calm {
                    Ok(with_flags(rng, Reply::default(), declaration))
                } else {
                    hostile(rng, call, declaration)
                }
            })
        });
        let report = check(&engines[0], &case.options);
        // Fixed content can fail for want of cache, or in one language only, which the inputs do not tell.
        let is_oversize = |finding: &Finding| finding.code == Code::OversizeContent;
        if !report.is_complete()
            || case.settings.cache_size < 100
            || report.findings().iter().any(is_oversize)
        {
            continue;
        }
        for finding in report
            .findings()
            .iter()
            .filter(|finding| is_certain_fault(finding))
        {
            let (mut is_hidden, mut is_given) = (false, false);
            for attempt in 0..TRIES {
                if let Some((fault, is_last)) =
                    play(&engines[usize::from(attempt % 10 == 9)], finding, &mut rng)
                {
                    is_given = is_last && stands_for(finding, &fault);
                    is_hidden |= !is_given;
                }
                if is_given || is_hidden && attempt >= TRIES / 20 {
                    break;
                }
            }
            if is_given {
                reproduced += 1;
                kinds.insert(finding.code);
            } else if is_hidden {
                hidden += 1;
            } else {
                // The values that overflow a screen can be too rare for chance to find.
                assert_eq!(
                    finding.code,
                    Code::Overflow,
                    "seed {seed}: {finding:#?}\n{:#?}",
                    case.files
                );
                unmet += 1;
            }
        }
    }
    assert!(kinds.len() >= 9, "only {kinds:?} were reproduced");
    assert!(
        reproduced >= hidden && reproduced >= 100 * unmet,
        "{reproduced} were reproduced, {hidden} lie behind another fault, and {unmet} were not met"
    );
}

/// Whether a finding claims a fault, and makes no exception of its inputs.
fn is_certain_fault(finding: &Finding) -> bool {
    finding.severity == Level::Error && !finding.message.ends_with(')')
}

/// Types a finding's inputs, and gives the first fault and whether it answered the last of them.
fn play(engine: &Engine, finding: &Finding, rng: &mut Rng) -> Option<(Fault, bool)> {
    let application = engine.application();
    let mut session = Session::new("1");
    session.language = pick(
        rng,
        &[finding.language, finding.language, None, "swa".parse().ok()],
    );
    for flag in &finding.flags {
        session
            .flags
            .set(application.user_flag(flag).unwrap(), rng.bool());
    }
    let mut failures = Failures(&finding.failing, rng.fork());
    let mut inputs = [""]
        .into_iter()
        .chain(finding.inputs.iter().map(String::as_str));
    while let Some(input) = inputs.next() {
        match engine
            .begin(&mut session, input)
            .observe(&mut failures)
            .run()
        {
            Ok(screen) if screen.end => break,
            Ok(_) => {}
            Err(fault) => return Some((fault, inputs.next().is_none())),
        }
    }
    None
}

/// Makes these symbols fail half of the time.
struct Failures<'a>(&'a [String], Rng);

impl Observer for Failures<'_> {
    fn watches_instructions(&self) -> bool {
        false
    }

    fn intercept(&mut self, call: &mut Call<'_>) -> Option<Outcome> {
        let fails = self.0.iter().any(|symbol| symbol == call.symbol()) && self.1.bool();
        fails.then(|| Err(Failure::status(1)))
    }
}

fn engine(
    case: &Case,
    answer: impl Fn(&Call<'_>, &Declaration) -> Outcome + Clone + Send + Sync + 'static,
) -> Engine {
    HANDLERS
        .iter()
        .fold(Engine::new(case.application()), |engine, name| {
            let Some(declaration) = case.options.handlers.get(*name).cloned() else {
                return engine;
            };
            let answer = answer.clone();
            engine.handler(name, move |call| answer(call, &declaration))
        })
}

/// The sizes that the symbol is loaded under; a sink gets room for several pages.
fn sizes(call: &Call<'_>) -> Vec<usize> {
    let program = call.application().program();
    let ops = program
        .nodes()
        .flat_map(|node| program.ops(node).unwrap_or_default());
    let sizes = ops.filter_map(|op| match *op {
        Op::Load(symbol, size) if program.symbol_name(symbol) == call.symbol() => {
            Some(size as usize)
        }
        _ => None,
    });
    let sizes: Vec<_> = sizes
        .map(|size| if size == 0 { 300 } else { size })
        .collect();
    if sizes.is_empty() { vec![300] } else { sizes }
}

fn hostile(rng: &mut Rng, call: &Call<'_>, declaration: &Declaration) -> Outcome {
    let alphabet: &[char] = match call.application().settings().layout.unit {
        Unit::Bytes => pick(
            rng,
            &[&['x'][..], &['😀', 'x'], &['x', 'é', ' ', '\n'], &['\n']],
        ),
        _ => pick(
            rng,
            &[
                &['x'][..],
                &['x'],
                &['€', 'x'],
                &['x', 'x', ' ', '\n'],
                &['\n'],
                &['ሀ', 'x'],
                &['x', '₮', '['],
            ],
        ),
    };
    let excess = if call.application().settings().fit_values {
        pick(rng, &[1, 4])
    } else {
        1
    };
    let size = pick(rng, &sizes(call)) * excess;
    let some = rng.usize(..=size);
    let mut content: String = (0..size).map(|_| pick(rng, alphabet)).collect();
    content.truncate(content.floor_char_boundary(pick(rng, &[0, some, size, size, size])));
    let reply = match rng.u8(..20) {
        0 => return Err(Failure::status(7)),
        1 => Reply::new(content).set(Flags::TERMINATE),
        2 | 3 => Reply::new(pick(rng, &["swa", "fra"])).set(Flags::LANG),
        _ => Reply::new(content),
    };
    Ok(with_flags(rng, reply, declaration))
}

fn with_flags(rng: &mut Rng, mut reply: Reply, declaration: &Declaration) -> Reply {
    let Declaration {
        flags,
        sets,
        resets,
        always_sets,
        always_resets,
        ..
    } = declaration;
    for flag in FLAGS {
        let has = |list: &Option<Vec<FlagRef>>| {
            list.iter()
                .any(|list| list.contains(&FlagRef::Number(flag)))
        };
        let may = |only| *declaration == Declaration::default() || has(flags) || has(only);
        let choice = rng.u8(..3);
        if has(always_sets) || choice == 0 && may(sets) {
            reply = reply.set(flag);
        }
        if has(always_resets) || choice == 1 && may(resets) {
            reply = reply.reset(flag);
        }
    }
    reply
}

/// Whether a fault is of a finding's kind, and at its place.
fn stands_for(finding: &Finding, fault: &Fault) -> bool {
    let line = fault
        .location
        .as_ref()
        .map(|location| (Some(&location.file), location.line));
    let is_there = match fault.kind {
        FaultKind::Screen(RenderError::Unexposed(ref name)) => {
            finding.node.as_ref() == Some(&fault.node)
                && finding.message.contains(&format!("`{name}`"))
        }
        FaultKind::Screen(_) => {
            finding.node.as_ref() == Some(&fault.node) || finding.message.contains("TERMINATE")
        }
        // A limit is reached anywhere in the loop.
        FaultKind::Code(CodeFault::TooDeep | CodeFault::TooManySteps) => true,
        _ => line == Some((finding.file.as_ref(), finding.line)),
    };
    is_there && codes(fault).contains(&finding.code)
}

fn codes(fault: &Fault) -> &'static [Code] {
    match fault.kind {
        FaultKind::Code(CodeFault::MissingNode(_)) => &[Code::MissingNode],
        FaultKind::Code(CodeFault::NotLoaded(_)) => &[Code::NotLoaded],
        FaultKind::Code(CodeFault::UpFromTop) => &[Code::UpFromTop],
        FaultKind::Code(CodeFault::TooDeep) => {
            &[Code::StackGrowth, Code::EndlessLoop, Code::PossibleLoop]
        }
        FaultKind::Code(CodeFault::TooManySteps) => &[Code::EndlessLoop, Code::PossibleLoop],
        FaultKind::MissingHandler(_) => &[Code::MissingHandler],
        // A branch with two sinks outranks one that overflows.
        FaultKind::Screen(RenderError::Overflow(_) | RenderError::MenuOverflow(_)) => {
            &[Code::Overflow, Code::TwoSinks, Code::NonGsmValue]
        }
        FaultKind::Screen(RenderError::TwoSinks) => &[Code::TwoSinks],
        FaultKind::Screen(RenderError::Empty) => &[Code::EmptyScreen],
        FaultKind::Screen(RenderError::Unexposed(_)) => &[Code::UnmappedPlaceholder],
        _ => panic!("no code stands for {fault}"),
    }
}

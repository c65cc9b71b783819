//! The check against the real engine, on seeded random applications.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use vise_audit::{Code, Declaration, Finding, FlagRef, Report, check};
use vise_engine::{Call, Engine, Failure, Fault, FaultKind, Flags, Outcome, Reply, Session, Unit};
use vise_render::RenderError;
use vise_vm::{FaultKind as CodeFault, Op};

use crate::Case;
use crate::random::{self, FLAGS, HANDLERS, pick};

const SUBSCRIBERS: usize = 8;
const TURNS: usize = 40;

/// `VISE_AUDIT_SEEDS` asks for a longer run.
fn seeds() -> u64 {
    std::env::var("VISE_AUDIT_SEEDS").map_or(400, |count| count.parse().unwrap())
}

/// Stronger than "what passes never faults": every fault of every application was foreseen by its code.
#[test]
fn no_fault_goes_unreported() {
    let (mut passed, mut met) = (0, BTreeSet::new());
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
                let Err(fault) = engine.turn(&mut session, input) else {
                    continue;
                };
                assert!(
                    foresees(&report, &fault),
                    "seed {seed}: {fault}\n{:#?}\n{:#?}",
                    case.files,
                    report.findings()
                );
                met.insert(codes(&fault)[0]);
                break;
            }
        }
    }
    assert!(passed * 4 >= seeds(), "only {passed} applications pass");
    assert!(met.len() >= 9, "the applications only fault with {met:?}");
}

/// With handlers that return all they may, the inputs of a finding end in a fault.
#[test]
fn the_inputs_of_a_finding_reproduce_it() {
    let mut reproduced = 0;
    for seed in 0..seeds() {
        let case = random::application(&mut Rng::with_seed(seed));
        let engine = engine(&case, |call, _| Ok("x".repeat(room(call).min(3)).into()));
        let turns_pages = case
            .files
            .iter()
            .any(|(_, text)| text.contains("INCMP >") || text.contains("INCMP <"));
        let is_plain = |finding: &&Finding| {
            let by_code = [
                Code::MissingNode,
                Code::MissingHandler,
                Code::NotLoaded,
                Code::UpFromTop,
                Code::UnmappedPlaceholder,
                Code::EndlessLoop,
            ];
            by_code.contains(&finding.code)
                && finding.flags.is_empty()
                && finding.failing.is_empty()
                && !turns_pages
        };
        // Fixed content can fail for want of cache, or in one language only, which the inputs do not tell.
        let report = check(&engine, &case.options);
        let may_fail = case.settings.cache_size < 100
            || report
                .findings()
                .iter()
                .any(|finding| finding.code == Code::OversizeContent);
        for finding in report
            .findings()
            .iter()
            .filter(is_plain)
            .filter(|_| report.is_complete() && !may_fail)
        {
            let mut session = Session::new("1");
            session.language = finding.language;
            let mut inputs = [""]
                .into_iter()
                .chain(finding.inputs.iter().map(String::as_str));
            let fault = inputs.find_map(|input| engine.turn(&mut session, input).err());
            let fault =
                fault.unwrap_or_else(|| panic!("seed {seed}: {finding:#?}\n{:#?}", case.files));
            // An earlier fault may stand in the way.
            reproduced +=
                u64::from(codes(&fault).contains(&finding.code) && inputs.next().is_none());
        }
    }
    assert!(
        reproduced * 10 >= seeds(),
        "only {reproduced} findings were reproduced"
    );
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

fn room(call: &Call<'_>) -> usize {
    sizes(call).into_iter().min().unwrap()
}

fn hostile(rng: &mut Rng, call: &Call<'_>, declaration: &Declaration) -> Outcome {
    let alphabet: &[char] = match call.application().settings().layout.unit {
        Unit::Bytes => pick(
            rng,
            &[&['x'][..], &['😀', 'x'], &['x', 'é', ' ', '\n'], &['\n']],
        ),
        _ => pick(
            rng,
            &[&['x'][..], &['€', 'x'], &['x', 'x', ' ', '\n'], &['\n']],
        ),
    };
    let size = pick(rng, &sizes(call));
    let some = rng.usize(..=size);
    let mut content: String = (0..size).map(|_| pick(rng, alphabet)).collect();
    content.truncate(content.floor_char_boundary(pick(rng, &[0, some, size, size, size])));
    let mut reply = match rng.u8(..20) {
        0 => return Err(Failure::status(7)),
        1 => Reply::new(content).set(Flags::TERMINATE),
        2 | 3 => Reply::new(pick(rng, &["swa", "fra"])).set(Flags::LANG),
        _ => Reply::new(content),
    };
    let Declaration {
        flags,
        sets,
        resets,
        ..
    } = declaration;
    for flag in FLAGS {
        let may = |only: &Option<Vec<FlagRef>>| {
            flags.is_none() && sets.is_none()
                || flags
                    .iter()
                    .chain(only)
                    .any(|list| list.contains(&FlagRef::Number(flag)))
        };
        match rng.u8(..3) {
            0 if may(sets) => reply = reply.set(flag),
            1 if may(resets) => reply = reply.reset(flag),
            _ => {}
        }
    }
    Ok(reply)
}

fn foresees(report: &Report, fault: &Fault) -> bool {
    let is_local = !matches!(
        fault.kind,
        FaultKind::Screen(_) | FaultKind::Code(CodeFault::TooDeep | CodeFault::TooManySteps)
    );
    let line = fault
        .location
        .as_ref()
        .map(|location| (Some(&location.file), location.line));
    let is_there = |finding: &Finding| match fault.kind {
        FaultKind::Screen(_) => {
            finding.node.as_ref() == Some(&fault.node) || finding.message.contains("TERMINATE")
        }
        _ => !is_local || line == Some((finding.file.as_ref(), finding.line)),
    };
    report
        .findings()
        .iter()
        .any(|finding| codes(fault).contains(&finding.code) && is_there(finding))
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
            &[Code::Overflow, Code::TwoSinks]
        }
        FaultKind::Screen(RenderError::TwoSinks) => &[Code::TwoSinks],
        FaultKind::Screen(RenderError::Empty) => &[Code::EmptyScreen],
        FaultKind::Screen(RenderError::Unexposed(_)) => &[Code::UnmappedPlaceholder],
        _ => panic!("no code stands for {fault}"),
    }
}

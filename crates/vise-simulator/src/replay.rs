//! Takes a phone to a finding.

use serde::Deserialize;
use vise_audit::{Declaration, FlagRef};
use vise_engine::{Application, Failure, Flags, Language, Reply};
use vise_vm::Op;

use crate::error::Error;
use crate::limits::MAX_TURNS;
use crate::phone::Phone;
use crate::project::Edition;
use crate::release::Release;
use crate::tracer::Answers;
use crate::turn::Turn;

/// The longest value that stands in for a handler's, and the length of a sink's.
const MAX_FILLER: usize = 1024;

/// The parts of a finding that say how to reach it.
#[derive(Deserialize)]
pub(crate) struct Route {
    severity: String,
    language: Option<Language>,
    inputs: Vec<String>,
    flags: Vec<String>,
    failing: Vec<String>,
    node: Option<String>,
}

/// The check allows for anything that a handler may answer, so the real ones may never lead to a finding.
#[derive(Clone, Copy, PartialEq)]
enum Handlers {
    Real,
    Longest,
    Empty,
}

/// Makes a new call along the route, offline, and says how it went.
pub(crate) fn replay(edition: &Edition, phone: &mut Phone, route: &Route) -> Result<String, Error> {
    if route.inputs.len() >= MAX_TURNS {
        return Err(Error::LongReplay);
    }
    let mut best = (
        Handlers::Real,
        attempt(edition, phone, route, Handlers::Real)?,
    );
    for handlers in [Handlers::Longest, Handlers::Empty] {
        let other = attempt(edition, phone, route, handlers)?;
        if other.0 > best.1.0 {
            best = (handlers, other);
        }
    }
    let (handlers, (closeness, replayed)) = best;
    *phone = replayed;
    Ok(match (closeness, handlers) {
        (Closeness::Elsewhere, _) => format!(
            "Replayed. The call stops at {}.",
            phone.shown.as_ref().map_or("", Turn::node)
        ),
        (_, Handlers::Real) => "Replayed.".to_owned(),
        (_, Handlers::Longest) => {
            "Replayed, with the longest values standing in for the handlers.".to_owned()
        }
        (_, Handlers::Empty) => {
            "Replayed, with empty values standing in for the handlers.".to_owned()
        }
    })
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Closeness {
    Elsewhere,
    /// At the node, but with a fault that a warning does not speak of, or without the one that an error does.
    Near,
    There,
}

fn attempt(
    edition: &Edition,
    phone: &Phone,
    route: &Route,
    handlers: Handlers,
) -> Result<(Closeness, Phone), Error> {
    let engine = &edition.release.offline;
    let flags: Vec<u32> = route
        .flags
        .iter()
        .filter_map(|flag| engine.application().user_flag(flag).ok())
        .collect();
    let stubs = stubs(&edition.release, route, &flags, handlers);
    let mut phone = phone.clone();
    phone.edit(edition, |session| {
        (session.language, session.flags) = (route.language, Flags::default());
        flags.iter().for_each(|flag| session.flags.set(*flag, true));
    })?;
    phone.turn(edition, engine, None, &stubs)?;
    for input in &route.inputs {
        if !phone.session.dialog.is_open() {
            return Ok((Closeness::Elsewhere, phone));
        }
        phone.turn(edition, engine, Some(input), &stubs)?;
    }
    let closeness = match &phone.shown {
        Some(turn) if route.node.as_deref().is_none_or(|node| turn.visits(node)) => {
            let is_unplanned = turn
                .failures()
                .any(|symbol| !route.failing.iter().any(|failing| failing == symbol));
            let is_as_told = turn.result.is_err() == (route.severity == "error") && !is_unplanned;
            if is_as_told {
                Closeness::There
            } else {
                Closeness::Near
            }
        }
        _ => Closeness::Elsewhere,
    };
    Ok((closeness, phone))
}

fn stubs(release: &Release, route: &Route, flags: &[u32], handlers: Handlers) -> Answers {
    let application = release.offline.application();
    let program = application.program();
    let failure = || Err(Failure::because("the finding needs this handler to fail"));
    let mut answers: Answers = route
        .failing
        .iter()
        .map(|symbol| (symbol.clone(), failure()))
        .collect();
    if handlers == Handlers::Real {
        return answers;
    }
    let loads = || {
        program
            .nodes()
            .filter_map(|node| program.ops(node))
            .flatten()
    };
    for id in program.symbols() {
        let symbol = program.symbol_name(id);
        if !release.offline.has_handler(symbol)
            || route.failing.iter().any(|failing| failing == symbol)
        {
            continue;
        }
        // A value over the size of the `LOAD` that asks for it would be a failure.
        let sizes = loads().filter_map(|op| match *op {
            Op::Load(loaded, size) if loaded == id && size > 0 => Some(size as usize),
            _ => None,
        });
        let length = if handlers == Handlers::Longest {
            sizes.fold(MAX_FILLER, usize::min)
        } else {
            0
        };
        let declaration = release.check.handlers.get(symbol);
        let set = flags
            .iter()
            .copied()
            .filter(|flag| may_set(application, declaration, *flag));
        answers.push((
            symbol.to_owned(),
            Ok(set.fold(Reply::new("x".repeat(length)), Reply::set)),
        ));
    }
    answers
}

fn may_set(application: &Application, declaration: Option<&Declaration>, flag: u32) -> bool {
    let Some(Declaration {
        flags,
        sets,
        resets,
        ..
    }) = declaration
    else {
        return true;
    };
    let names_it = |listed: &FlagRef| match listed {
        FlagRef::Number(number) => *number == flag,
        FlagRef::Name(name) => application.flag_number(name) == Some(flag),
    };
    [flags, sets, resets].iter().all(|list| list.is_none())
        || flags.iter().chain(sets).flatten().any(names_it)
}

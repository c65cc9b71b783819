//! Takes a phone to a finding.

use vise_engine::Flags;

use crate::error::Error;
use crate::finding_path::FindingPath;
use crate::limits::MAX_TURNS;
use crate::phone::Phone;
use crate::project::Edition;
use crate::stand_ins::{Handlers, StandIns};
use crate::turn::Turn;

/// Makes a new call along the path, offline, and says how it went.
pub(crate) fn replay(
    edition: &Edition,
    phone: &mut Phone,
    path: &FindingPath,
) -> Result<String, Error> {
    if path.inputs.len() >= MAX_TURNS {
        return Err(Error::LongReplay);
    }
    let mut best = attempt(edition, phone, path, Handlers::Real)?;
    for handlers in [Handlers::Longest, Handlers::Empty] {
        let other = attempt(edition, phone, path, handlers)?;
        if other.reached > best.reached {
            best = other;
        }
    }
    *phone = best.phone;
    Ok(match (best.reached, best.handlers) {
        (Reached::Elsewhere, _) => format!(
            "Replayed. The call stops at {}.",
            phone.shown.as_ref().map_or("", |turn| &turn.screen_name)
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

struct Attempt {
    handlers: Handlers,
    reached: Reached,
    phone: Phone,
}

/// How near a call came to a finding, from the worst to the best.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Reached {
    Elsewhere,
    /// The node or flow, but with a fault that a warning does not speak of, or without the one that an error does.
    OtherOutcome,
    /// The node or flow, with the outcome that the finding speaks of.
    Node,
    /// The same, and the finding's very line has run.
    Line,
}

fn attempt(
    edition: &Edition,
    phone: &Phone,
    path: &FindingPath,
    handlers: Handlers,
) -> Result<Attempt, Error> {
    let release = &edition.release;
    let stand_ins = StandIns {
        release,
        path,
        handlers,
    };
    let (stubs, mut phone) = (stand_ins.results(), phone.clone());
    phone.edit(edition, |session| {
        (session.language, session.flags) = (path.language, Flags::default());
        for flag in stand_ins.flags() {
            session.flags.set(flag, true);
        }
        for (key, value) in stand_ins.data() {
            // If the data is full, the call stops elsewhere, and the page says so.
            let _ = session.data.set(key, value);
        }
        let call = session.call.get_or_insert_default();
        let has_own_root = release
            .setup()
            .root(release.offline.application(), &call.service_code)
            .is_some();
        if has_own_root || path.service_code.is_some() {
            call.service_code = path.service_code.clone().unwrap_or_default();
        }
    })?;
    phone.turn(edition, &release.offline, None, &stubs)?;
    let mut inputs = path.inputs.iter();
    while phone.session.dialog.is_open()
        && let Some(input) = inputs.next()
    {
        phone.turn(edition, &release.offline, Some(input), &stubs)?;
    }
    let reached = match &phone.shown {
        Some(turn) if inputs.len() == 0 => reached(path, turn),
        _ => Reached::Elsewhere,
    };
    Ok(Attempt {
        handlers,
        reached,
        phone,
    })
}

fn reached(path: &FindingPath, turn: &Turn) -> Reached {
    let has_other_failure = turn
        .failures()
        .any(|symbol| !path.failing.iter().any(|failing| failing == symbol));
    let mut steps = turn.steps.iter();
    if path.node.as_deref().is_some_and(|node| !turn.visits(node)) {
        Reached::Elsewhere
    } else if has_other_failure || turn.result.is_err() != (path.severity == "error") {
        Reached::OtherOutcome
    } else if steps.any(|step| Some(&step.file) == path.file.as_ref() && step.line == path.line) {
        Reached::Line
    } else {
        Reached::Node
    }
}

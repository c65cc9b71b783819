//! What a played subscriber can do.

use vise_engine::{Engine, Session};
use vise_state::PhoneCall;
use vise_state::store::Revision;
use vise_vm::Op;

use super::coverage::Coverage;
use super::stubs::{Played, Stubs, Target};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Move {
    Dial,
    Type(String),
}

impl Move {
    pub(super) fn input(&self) -> Option<&str> {
        match self {
            Self::Dial => None,
            Self::Type(input) => Some(input),
        }
    }

    pub(super) fn play(
        &self,
        target: Target<'_>,
        stubs: &Stubs,
        session: &mut Session,
        coverage: Option<&mut Coverage>,
    ) -> Played {
        if *self == Self::Dial {
            hang_up(session);
        }
        target.turn(stubs, session, self.input().unwrap_or_default(), coverage)
    }
}

/// A session, and what its subscriber does. The first move is always to dial.
#[derive(Clone)]
pub(super) struct Attempt {
    pub(super) start: Session,
    pub(super) stubs: Stubs,
    pub(super) moves: Vec<Move>,
}

/// The selectors that the open dialog shows or routes, and whether it takes any input at all.
pub(super) fn offered<'a>(engine: &'a Engine, session: &Session) -> (Vec<&'a str>, bool) {
    let (program, dialog) = (engine.application().program(), &session.dialog);
    let entries = dialog
        .view
        .menu()
        .iter()
        .filter_map(|entry| program.entries().get(entry.0 as usize));
    let mut selectors: Vec<&str> = entries
        .map(|entry| program.selector(entry.selector))
        .collect();
    selectors.extend(dialog.has_next.then_some(program.options().next.as_str()));
    selectors.extend((dialog.page > 0).then_some(program.options().previous.as_str()));
    let code = dialog.pending.iter().flat_map(|start| {
        program
            .ops(start.node)
            .into_iter()
            .flatten()
            .skip(start.index as usize)
    });
    let mut takes_any = true;
    for op in code.take_while(|op| **op != Op::Halt) {
        if let Op::InCmp(_, selector) = op {
            selectors.extend(selector.map(|selector| program.selector(selector)));
            takes_any = selector.is_none();
        }
    }
    selectors.sort_unstable();
    selectors.dedup();
    (selectors, takes_any)
}

/// Ends any open dialog. The call gets a new id, so that a back end never sees one idempotency key twice.
pub(super) fn hang_up(session: &mut Session) {
    session.dialog.end();
    session.call = Some(Box::new(PhoneCall::new(format!(
        "test-{:x}",
        Revision::random().0
    ))));
}

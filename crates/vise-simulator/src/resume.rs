//! Carries a call over to another language or a new edition.

use vise_engine::{Engine, Session};
use vise_state::Dialog;

use crate::history::PastTurn;
use crate::project::Edition;
use crate::turn::Turn;

/// The last of `past` as this edition shows it to the session, whose dialog is brought into line.
/// `None` if the call cannot go on.
pub(crate) fn display(edition: &Edition, past: &[PastTurn], session: &mut Session) -> Option<Turn> {
    let (engine, last) = (&edition.release.offline, past.last()?);
    let is_current = last.edition == edition.number;
    let retraced = if is_current {
        None
    } else {
        retrace(engine, past)
    };
    let is_fresh = is_current || retraced.is_some();
    let mut turn = match retraced {
        Some((turn, dialog)) => {
            session.dialog = dialog;
            turn
        }
        None => last.turn.clone(),
    };
    if turn.ends_call() || is_fresh && last.after.open(engine).ok()?.language == session.language {
        return Some(turn);
    }
    turn.result = engine.current_screen(session)?;
    if let Ok(screen) = &turn.result {
        (session.dialog.page, session.dialog.has_next) = (screen.page, screen.has_next);
    }
    Some(turn)
}

/// Plays the latest call again, with the answers that its handlers gave. It must pass the same nodes.
fn retrace(engine: &Engine, past: &[PastTurn]) -> Option<(Turn, Dialog)> {
    let dialled = past.iter().rposition(|entry| entry.turn.input.is_none())?;
    let (mut last, mut dialog) = (None::<Turn>, Dialog::default());
    for PastTurn {
        turn: old, before, ..
    } in past.get(dialled..)?
    {
        if last.is_some_and(|turn| turn.ends_call()) {
            return None;
        }
        let mut session = before.open(engine).ok()?;
        let data = session.data.clone();
        session.dialog = dialog;
        let turn = Turn::take(engine, &mut session, old.input.as_deref(), &old.answers);
        // Only a handler that is new to this turn has really run, and it must leave no trace.
        let is_harmless = turn.answers.iter().all(|(symbol, outcome)| {
            old.answer(symbol).is_some()
                || outcome
                    .as_ref()
                    .is_ok_and(|reply| reply.set.is_empty() && reply.reset.is_empty())
        });
        if !is_harmless || session.data != data || turn.node() != old.node() && old.result.is_ok() {
            return None;
        }
        (last, dialog) = (Some(turn), session.dialog);
    }
    Some((last?, dialog))
}

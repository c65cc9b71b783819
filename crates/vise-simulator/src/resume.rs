//! Carries a call over to another language or a new edition.

use vise_engine::Session;
use vise_state::Dialog;

use crate::history::PastTurn;
use crate::project::Edition;
use crate::release::Release;
use crate::turn::Turn;

/// The last of `past` as this edition shows it to the session, whose dialog is changed to match.
/// `None` if the call cannot go on.
pub(crate) fn display(edition: &Edition, past: &[PastTurn], session: &mut Session) -> Option<Turn> {
    let (engine, last) = (&edition.release.offline, past.last()?);
    let is_current = last.edition == edition.number;
    let played = if is_current {
        None
    } else {
        play_again(&edition.release, past)
    };
    let is_fresh = is_current || played.is_some();
    let turn = match played {
        Some((turn, dialog)) => {
            session.dialog = dialog;
            turn
        }
        None => last.turn.clone(),
    };
    if turn.ends_call() || is_fresh && last.after.open(engine).ok()?.language == session.language {
        return Some(turn);
    }
    let turn = turn.redrawn(engine, session)?;
    if let Ok(screen) = &turn.result {
        (session.dialog.page, session.dialog.has_next) = (screen.page, screen.has_next);
    }
    Some(turn)
}

/// Plays the latest call again, with the results that its handlers gave. Each input must meet the
/// screen that it was typed on.
fn play_again(release: &Release, past: &[PastTurn]) -> Option<(Turn, Dialog)> {
    let engine = &release.offline;
    let dialled = past.iter().rposition(|entry| entry.turn.input.is_none())?;
    let (mut last, mut dialog) = (None::<Turn>, Dialog::default());
    for PastTurn {
        turn: old, before, ..
    } in past.get(dialled..)?
    {
        if last.is_some_and(|turn| turn.ends_call() || turn.screen_name != old.previous_screen_name)
        {
            return None;
        }
        let mut session = before.open(engine).ok()?;
        session.dialog = dialog;
        let turn = Turn::take(
            release,
            engine,
            &mut session,
            old.input.as_deref(),
            &old.results,
        );
        // Only a handler that is new to this turn has really run, and what it changed would be lost.
        let mut results = turn.results.iter();
        if results.any(|result| old.outcome(&result.symbol).is_none() && result.has_effect()) {
            return None;
        }
        (last, dialog) = (Some(turn), session.dialog);
    }
    let (turn, old) = (last?, &past.last()?.turn);
    // In a flow the last input may lead elsewhere, so that a question shows as soon as it is written.
    let program = engine.application().program();
    let is_in_flow = program
        .node(turn.node())
        .is_some_and(|node| program.is_flow(node));
    (is_in_flow || turn.node() == old.node() || old.result.is_err()).then_some((turn, dialog))
}

//! From a long way to a fault to the shortest one.

use std::collections::{BTreeSet, VecDeque};
use std::mem::discriminant;

use vise_engine::{Fault, FaultKind, Session};
use vise_state::PhoneCall;

use super::moves::{Attempt, Move, offered};
use super::record::Recording;
use super::stubs::Target;

/// The most turns spent looking for a shorter way by another route.
const MAX_SEARCH_TURNS: usize = 20_000;

/// A fault, and the way to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Discovery {
    /// The fault.
    pub fault: Fault,
    /// The shortest transcript found that meets it.
    pub transcript: String,
}

/// One defect, though the numbers in its message may differ.
pub(super) fn is_same_fault(one: &Fault, other: &Fault) -> bool {
    let is_too_deep = |fault: &Fault| fault.kind == FaultKind::Code(vise_vm::FaultKind::TooDeep);
    let is_same_kind = match (&one.kind, &other.kind) {
        (FaultKind::Screen(one), FaultKind::Screen(other)) => {
            discriminant(one) == discriminant(other)
        }
        (one, other) => one == other,
    };
    // Where a descent runs out of frames is chance.
    is_same_kind && (one.location == other.location || is_too_deep(one))
}

pub(super) fn shrink(target: Target<'_>, attempt: Attempt, fault: Fault) -> Discovery {
    let mut shrinker = Shrinker {
        target,
        best: attempt,
        fault,
    };
    shrinker.drop_moves();
    shrinker.drop_set_up();
    shrinker.search();
    shrinker.drop_moves();
    shrinker.shorten_inputs();

    let Shrinker { best, fault, .. } = shrinker;
    let (mut recording, mut session) = (
        Recording::new(target.engine.application(), &best.start),
        best.start,
    );
    recording.phone_call(&best.stubs.call);
    best.stubs
        .date
        .into_iter()
        .for_each(|date| recording.date(date));
    for (symbol, outcome) in &best.stubs.handlers {
        recording.handler(symbol, Some(outcome));
    }
    best.stubs
        .http
        .iter()
        .for_each(|stub| recording.add(&stub.to_string()));
    for next in &best.moves {
        recording.turn(
            next.input(),
            &next.play(target, &best.stubs, &mut session, None).result,
        );
    }
    Discovery {
        fault,
        transcript: recording.to_string(),
    }
}

struct Shrinker<'a> {
    target: Target<'a>,
    best: Attempt,
    fault: Fault,
}

impl Shrinker<'_> {
    /// Keeps a changed attempt, up to its fault, if it still meets that fault.
    fn try_change(&mut self, change: impl FnOnce(&mut Attempt)) -> bool {
        let mut attempt = self.best.clone();
        change(&mut attempt);
        let mut session = attempt.start.clone();
        for (index, next) in attempt.moves.iter().enumerate() {
            if *next != Move::Dial && !session.dialog.is_open() {
                return false;
            }
            if let Err(fault) = next
                .play(self.target, &attempt.stubs, &mut session, None)
                .result
            {
                let is_same = is_same_fault(&fault, &self.fault);
                if is_same {
                    attempt.moves.truncate(index + 1);
                    (self.best, self.fault) = (attempt, fault);
                }
                return is_same;
            }
        }
        false
    }

    fn drop_moves(&mut self) {
        loop {
            let before = self.best.moves.len();
            for length in [128, 64, 32, 16, 8, 6, 5, 4, 3, 2, 1] {
                let mut start = 1;
                while start + length <= self.best.moves.len() {
                    if !self.try_change(|attempt| drop(attempt.moves.drain(start..start + length)))
                    {
                        start += if length > 8 { length / 2 } else { 1 };
                    }
                }
            }
            if self.best.moves.len() == before {
                return;
            }
        }
    }

    fn drop_set_up(&mut self) {
        let Attempt { start, stubs, .. } = self.best.clone();
        for symbol in stubs.handlers.keys() {
            self.try_change(|attempt| drop(attempt.stubs.handlers.remove(symbol)));
        }
        self.try_change(|attempt| attempt.stubs.date = None);
        self.try_change(|attempt| attempt.stubs.call = PhoneCall::default());
        for stub in &stubs.http {
            self.try_change(|attempt| attempt.stubs.http.retain(|other| other != stub));
        }
        self.try_change(|attempt| attempt.start.language = None);
        for flag in start.flags.iter() {
            self.try_change(|attempt| attempt.start.flags.set(flag, false));
        }
        for (key, _) in start.data.iter() {
            self.try_change(|attempt| drop(attempt.start.data.remove(key)));
        }
    }

    /// Breadth first over the offered choices and the inputs at hand, so the first way found is the shortest.
    fn search(&mut self) {
        let at_hand: BTreeSet<Move> = self.best.moves.iter().cloned().collect();
        let mut queue = VecDeque::from([(self.best.start.clone(), Vec::new())]);
        let mut turns = 0;
        while let Some((session, moves)) = queue.pop_front()
            && moves.len() + 1 < self.best.moves.len()
            && turns < MAX_SEARCH_TURNS
        {
            let mut choices = BTreeSet::from([Move::Dial]);
            if !moves.is_empty() && session.dialog.is_open() {
                choices.extend(
                    offered(self.target.engine, &session, self.best.stubs.date)
                        .0
                        .into_iter()
                        .map(Move::Type),
                );
                choices.extend(at_hand.iter().cloned());
            }
            for next in choices {
                turns += 1;
                let mut after = session.clone();
                let result = next
                    .play(self.target, &self.best.stubs, &mut after, None)
                    .result;
                let way = [moves.as_slice(), &[next]].concat();
                match result {
                    Err(_) if self.try_change(|attempt| attempt.moves.clone_from(&way)) => return,
                    Ok(_) if has_changed(&session, &after) => queue.push_back((after, way)),
                    _ => {}
                }
            }
        }
    }

    fn shorten_inputs(&mut self) {
        for index in 0..self.best.moves.len() {
            let Some(input) = self
                .best
                .moves
                .get(index)
                .and_then(Move::input)
                .map(str::to_owned)
            else {
                continue;
            };
            for (end, _) in input.char_indices().skip(1) {
                if self.try_change(|attempt| {
                    attempt.moves[index] = Move::Type(input[..end].to_owned())
                }) {
                    break;
                }
            }
        }
    }
}

/// Whether a turn did more than put up an error line.
fn has_changed(before: &Session, after: &Session) -> bool {
    let user_flags = |session: &Session| {
        let mut flags = session.flags.clone();
        flags.clear_built_in();
        flags
    };
    let mut dialog = after.dialog.clone();
    dialog.notice = before.dialog.notice;
    if let (Some(after), Some(before)) = (&mut dialog.flow.screen, &before.dialog.flow.screen) {
        after.reason.clone_from(&before.reason);
    }
    dialog != before.dialog
        || before.data != after.data
        || before.language != after.language
        || user_flags(before) != user_flags(after)
}

//! How a run ends: with a move or a screen.

use vise_engine::Position;
use vise_state::NodeId;
use vise_vm::{Destination, Op, Program};

use super::run::{FrameKind, Outcomes, Run};
use super::state::{Control, Event, Input, Observed, Phase};
use crate::check::flows::EffectId;

/// The most nodes whose code may be pending at once. Past it, the queue is taken to grow without bound.
pub(in crate::check) const MAX_PENDING: usize = 12;

impl Run<'_> {
    pub(super) fn run_out(mut self, out: &mut impl Outcomes) {
        let length = self.model.program.ops(self.node).map_or(0, <[Op]>::len) as u32;
        let last = length.checked_sub(1).map(|index| Position {
            node: self.node,
            index,
        });
        if !self.control.has_compared {
            return self.show(last, out);
        }
        self.events.push(Event::Invalid);
        self.control.has_notice = true;
        if let Some(catch) = self.usable_catch() {
            self.go(None, Destination::Node(catch), out);
        } else if let Some(screen) = self.control.last_screen.take() {
            self.control = Control {
                has_notice: true,
                ..Control::clone(&screen)
            };
            out.reach(self);
        } else if self.control.input != Input::Empty {
            out.observe(&self, last, Observed::InvalidEnd);
        }
    }

    pub(super) fn show(mut self, at: Option<Position>, out: &mut impl Outcomes) {
        let Control {
            pending,
            view,
            maps,
            mut closing,
            has_notice,
            ..
        } = self.control;
        closing.retain(|_| pending.first().is_none());
        // The error line only matters to a screen that may be empty without it.
        let has_notice = has_notice && view.menu().is_empty();
        self.control = Control {
            phase: Phase::Shown(at),
            pending,
            view,
            maps,
            closing,
            has_notice,
            ..Control::default()
        };
        out.reach(self);
    }

    pub(super) fn go(
        mut self,
        at: Option<Position>,
        destination: Destination,
        out: &mut impl Outcomes,
    ) {
        let program = self.model.program;
        // `again` returns to the facts at the frame's entry, so those must already have Back.
        if matches!(destination, Destination::Node(node) if program.is_flow(node)) {
            self.apply(EffectId::MOVED_IN);
        }
        self.events.extend(at.map(Event::Move));
        while self.control.input == Input::Matched
            && matches!(
                self.control
                    .pending
                    .first()
                    .and_then(|next| program.op(next)),
                Some(Op::InCmp(..))
            )
        {
            self.advance();
        }
        let phase = match destination {
            Destination::Node(node) if program.ops(node).is_none() => {
                return out.observe(&self, at, Observed::MissingNode(node));
            }
            Destination::Up if self.kind == FrameKind::Top => {
                return out.observe(&self, at, Observed::UpFromTop);
            }
            _ if self.control.pending.iter().count() >= MAX_PENDING => {
                return out.observe(&self, at, Observed::TooMuchPending);
            }
            Destination::Node(node) => Phase::Entering(node),
            Destination::Up => Phase::Leaving,
            Destination::Top if self.kind != FrameKind::Top => Phase::Unwinding,
            _ => Phase::Running,
        };
        let Control {
            pending,
            input,
            has_notice,
            has_failed,
            is_after_back,
            ..
        } = self.control;
        self.control = Control {
            phase,
            pending,
            input,
            has_notice,
            has_failed,
            is_after_back,
            ..Control::default()
        };
        if phase == Phase::Running {
            self.control = self.control.resumed(program, self.node);
        }
        out.reach(self);
    }

    pub(super) fn drop_pending(&mut self) {
        self.control.pending.clear();
        self.control.is_after_back = false;
    }

    pub(super) fn usable_catch(&self) -> Option<NodeId> {
        self.model.program.catch_from(self.node)
    }
}

impl Control {
    /// Ends a move by appending the code of the node that is now current.
    pub(super) fn resumed(mut self, program: &Program, node: NodeId) -> Self {
        self.phase = Phase::Running;
        program.append_code(&mut self.pending, node);
        self
    }
}

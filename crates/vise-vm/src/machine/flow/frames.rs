//! Entering, leaving and going back. Each running flow has a frame, and is on the dialog's stack too.

use vise_state::flow::{Binding, FlowState, Frame, OpenScreen};
use vise_state::{Dialog, NodeId, Position, Session};

use super::jump;
use crate::flow::{CALLER, CALLER_SIZE, Flow};
use crate::machine::moves::keep_frames;
use crate::machine::{Step, Vm};
use crate::{Destination, FaultKind};

impl Vm<'_> {
    /// Starts the flow that a move has reached.
    pub(super) fn enter(&mut self, session: &mut Session, flow: NodeId) {
        let dialog = &mut session.dialog;
        // Code that was still pending after the move may have moved again.
        match dialog.stack.iter().rposition(|node| *node == flow) {
            Some(at) => keep_frames(dialog, at + 1),
            None => {
                dialog.stack.truncate(Dialog::MAX_FRAMES - 1);
                keep_frames(dialog, dialog.stack.len());
                dialog.stack.push(flow);
            }
        }
        dialog.view.clear();
        dialog.notice = None;
        self.begin_outermost(session, flow);
        session.dialog.flow.can_go_up =
            session.dialog.stack.len() > 1 && !self.program.options.back.is_empty();
    }

    /// Runs `go`. Only the root stays on the stack, so that `_` and `^` lead there from assembly.
    pub(super) fn start_afresh(&mut self, session: &mut Session, name: &str) -> Step {
        let (target, dialog) = (self.node_with_code(name)?, &mut session.dialog);
        dialog.stack.truncate(1);
        dialog.values.clear();
        dialog.pending.clear();
        dialog.flow = FlowState::default();
        let is_root = dialog.node() == Some(target);
        self.go(
            session,
            if is_root {
                Destination::Top
            } else {
                Destination::Node(target)
            },
        )?;
        if self.program.is_flow(target) {
            self.begin_outermost(session, target);
        }
        Ok(())
    }

    fn begin_outermost(&self, session: &mut Session, flow: NodeId) {
        let caller = Binding::new(CALLER, session.id(), CALLER_SIZE);
        let dialog = &mut session.dialog;
        dialog.flow = FlowState::default();
        dialog.flow.bindings.push(caller);
        let frame = Frame::new(self.program.node_name(flow), 0, &dialog.flow);
        dialog.flow.frames.push(frame);
        jump(dialog, Flow::START);
    }

    /// Runs `do`.
    pub(super) fn descend(&self, dialog: &mut Dialog, flow: &str, return_to: u32) -> Step {
        if dialog.stack.len() >= Dialog::MAX_FRAMES {
            return Err(FaultKind::TooDeep);
        }
        dialog.stack.push(self.node_with_code(flow)?);
        let frame = Frame::new(flow, return_to, &dialog.flow);
        dialog.flow.frames.push(frame);
        jump(dialog, Flow::START);
        Ok(())
    }

    /// Returns to the latest screen of the history, and says whether there was one.
    pub(super) fn go_back(&self, session: &mut Session) -> bool {
        let dialog = &mut session.dialog;
        let outside = dialog.stack.len().saturating_sub(dialog.flow.frames.len());
        let Some(visit) = dialog.flow.step_back() else {
            return false;
        };
        dialog.stack.truncate(outside);
        for node in dialog
            .flow
            .frames
            .iter()
            .filter_map(|frame| self.program.node(&frame.flow))
        {
            dialog.stack.push(node);
        }
        let screen = dialog.node().and_then(|node| {
            self.program
                .flow_instruction(Position {
                    node,
                    index: visit.index,
                })?
                .screen()
        });
        let name = screen.map_or("", |screen| &screen.name);
        dialog.flow.screen = Some(OpenScreen::new(name, visit.index, visit.choices));
        dialog.page = visit.page;
        jump(dialog, visit.index);
        session.path = visit.path.into();
        true
    }

    /// Leaves the flows for the assembly node that moved to them.
    pub(super) fn go_up(&mut self, session: &mut Session) -> Step {
        let dialog = &mut session.dialog;
        let inner = dialog.flow.frames.len().saturating_sub(1);
        dialog
            .stack
            .truncate(dialog.stack.len().saturating_sub(inner));
        dialog.flow = FlowState::default();
        dialog.pending.clear();
        self.go(session, Destination::Up)
    }

    fn node_with_code(&self, name: &str) -> Result<NodeId, FaultKind> {
        let node = self
            .program
            .node(name)
            .filter(|node| self.program.ops(*node).is_some());
        node.ok_or_else(|| FaultKind::MissingNode(name.to_owned()))
    }
}

/// Ends the current flow, and goes on after the `do` that ran it.
pub(super) fn ascend(dialog: &mut Dialog) -> Step {
    let frames = &mut dialog.flow.frames;
    let frame = frames
        .pop()
        .filter(|_| !frames.is_empty())
        .ok_or(FaultKind::OutOfStatements)?;
    dialog.stack.truncate(dialog.stack.len().saturating_sub(1));
    jump(dialog, frame.return_to);
    Ok(())
}

/// Forgets the names and screens of the current flow, as `again` does.
pub(super) fn forget_current_flow(flow: &mut FlowState) {
    if let Some(frame) = flow.frames.last() {
        flow.bindings.truncate(frame.bindings as usize);
        flow.history.truncate(frame.history as usize);
    }
}

//! Moves: those that instructions ask for, and those that the VM makes by itself.

use vise_state::{Dialog, Flags, NodeId, Notice, Session, Showing};

use super::{State, Step, Vm};
use crate::{Destination, FaultKind, path};

impl Vm<'_> {
    /// Changes the stack, appends the current node's code, and clears the view.
    pub(super) fn go(&mut self, session: &mut Session, destination: Destination) -> Step {
        let dialog = &mut session.dialog;
        match destination {
            Destination::Node(node) if self.program.ops(node).is_none() => {
                return Err(FaultKind::MissingNode(
                    self.program.node_name(node).to_owned(),
                ));
            }
            Destination::Node(_) if dialog.stack.len() >= Dialog::MAX_FRAMES => {
                return Err(FaultKind::TooDeep);
            }
            Destination::Node(node) => {
                dialog.stack.push(node);
                dialog.page = 0;
            }
            Destination::Up if dialog.stack.len() <= 1 => {
                return Err(FaultKind::UpFromTop);
            }
            Destination::Up => keep_frames(dialog, dialog.stack.len() - 1),
            Destination::Top => keep_frames(dialog, 1),
            Destination::Same => {}
            Destination::Next => dialog.page = dialog.page.saturating_add(1),
            Destination::Previous => dialog.page = dialog.page.saturating_sub(1),
        }
        if let Some(node) = dialog.node() {
            self.program.append_code(&mut dialog.pending, node);
        }
        dialog.view.clear();
        session.flags.set(Flags::READIN, false);
        if let Destination::Node(node) = destination {
            path::extend(session, self.program.node_name(node).as_bytes());
        }
        self.last_screen = None;
        Ok(())
    }

    pub(super) fn dial(&mut self, session: &mut Session) -> Step {
        self.state = State::Starting;
        // The count of turns keeps the paths of a subscriber's dialogs apart.
        session.path = session.turns;
        self.go(session, Destination::Node(self.root))
    }

    pub(super) fn croak(&mut self, session: &mut Session) -> Step {
        let root = session.dialog.stack.first().copied().unwrap_or(self.root);
        session.dialog.end();
        session.flags = Flags::default();
        (self.input, self.answer, self.secret) = ("", None, None);
        self.go(session, Destination::Node(root))
    }

    /// When no code is pending, either the dialog ends or nothing has taken the input.
    pub(super) fn run_out(&mut self, session: &mut Session) -> Step {
        if session.flags.get(Flags::READIN) {
            let dialog = &mut session.dialog;
            dialog.notice = Some(Notice::InvalidInput);
            if let Some(catch) = self.usable_catch(dialog) {
                return self.go(session, Destination::Node(catch));
            }
            match self.last_screen.take() {
                Some(screen) => (dialog.pending, dialog.view) = screen,
                None => dialog.showing = Showing::NoticeAlone,
            }
        }
        self.state = State::Showing;
        Ok(())
    }

    pub(super) fn recover_from_failure(&mut self, session: &mut Session) -> Step {
        session.dialog.pending.clear();
        if let Some(catch) = self.usable_catch(&session.dialog) {
            self.state = State::Running;
            return self.go(session, Destination::Node(catch));
        }
        session.dialog.showing = Showing::NoticeAlone;
        self.state = State::Showing;
        Ok(())
    }

    fn usable_catch(&self, dialog: &Dialog) -> Option<NodeId> {
        self.program.catch_from(dialog.node()?)
    }
}

/// Pops frames down to `count`, and frees their values.
pub(super) fn keep_frames(dialog: &mut Dialog, count: usize) {
    dialog.stack.truncate(count);
    while dialog
        .values
        .pop_if(|value| value.frame as usize >= count)
        .is_some()
    {}
    dialog.page = 0;
}

//! What the VM does with input before any code runs.

use vise_state::{Dialog, Notice, Session};

use super::{State, Vm};
use crate::MAX_INPUT_BYTES;

impl<'a> Vm<'a> {
    pub(super) fn take_input(&mut self, session: &mut Session, input: &'a str) {
        let (dialog, input) = (&mut session.dialog, input.trim());
        dialog.notice = None;
        self.state = State::Showing;
        if input.len() > MAX_INPUT_BYTES || input.contains(char::is_control) {
            dialog.notice = Some(Notice::RefusedInput);
        } else if dialog.flow.screen.is_some() {
            self.take_flow_input(session, input);
        } else {
            self.input = input;
            if self.turn_page(dialog, input) {
                return;
            }
            if dialog.pending.first().is_none() {
                dialog.notice = Some(Notice::InvalidInput);
            } else {
                self.last_screen = Some((dialog.pending.clone(), std::mem::take(&mut dialog.view)));
                self.state = State::Starting;
            }
        }
    }

    /// Turns the page if the input is the selector of a default browse entry that is on the screen.
    pub(super) fn turn_page(&self, dialog: &mut Dialog, input: &str) -> bool {
        let options = &self.program.options;
        let is_last = dialog.pending.first().is_none();
        if dialog.has_next && (is_last || dialog.view.next.is_none()) && input == options.next {
            dialog.page = dialog.page.saturating_add(1);
        } else if dialog.page > 0
            && (is_last || dialog.view.previous.is_none())
            && input == options.previous
        {
            dialog.page -= 1;
        } else {
            return false;
        }
        true
    }
}

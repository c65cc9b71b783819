//! What the VM does with input before any code runs.

use vise_state::{Dialog, Notice};

use super::{MAX_INPUT_BYTES, State, Vm};

impl<'a> Vm<'a> {
    #[inline]
    pub(super) fn take_input(&mut self, dialog: &mut Dialog, input: &'a str) {
        let input = input.trim();
        let options = &self.program.options;
        let is_last = dialog.pending.first().is_none();
        dialog.notice = None;
        self.state = State::Showing;
        if input.len() > MAX_INPUT_BYTES || input.chars().any(char::is_control) {
            dialog.notice = Some(Notice::RefusedInput);
            return;
        }
        self.input = input;
        if dialog.has_next && (is_last || dialog.view.next.is_none()) && input == options.next {
            dialog.page = dialog.page.saturating_add(1);
        } else if dialog.page > 0
            && (is_last || dialog.view.previous.is_none())
            && input == options.previous
        {
            dialog.page -= 1;
        } else if is_last {
            dialog.notice = Some(Notice::InvalidInput);
        } else {
            self.last_screen = Some((dialog.pending.clone(), std::mem::take(&mut dialog.view)));
            self.state = State::Starting;
        }
    }
}

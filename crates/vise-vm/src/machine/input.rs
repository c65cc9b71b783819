//! What the VM does with input before any code runs.

use vise_state::{Dialog, Notice};

use super::{MAX_INPUT_BYTES, State, Vm};
use crate::{Destination, Op, Program, SelectorId};

impl<'a> Vm<'a> {
    #[inline]
    pub(super) fn take_input(&mut self, dialog: &mut Dialog, input: &'a str) {
        // Nearly all input is digits, which need neither trimming nor decoding.
        let is_plain = input.bytes().all(|byte| byte.is_ascii_graphic());
        let input = if is_plain { input } else { input.trim() };
        let options = &self.program.options;
        let is_last = dialog.pending.first().is_none();
        dialog.notice = None;
        self.state = State::Showing;
        if input.len() > MAX_INPUT_BYTES || !is_plain && !Program::can_be_typed(input) {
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
            if self.is_sure_to_move(dialog) {
                dialog.view.clear();
            } else {
                self.last_screen = Some(Box::new((
                    dialog.pending.clone(),
                    std::mem::take(&mut dialog.view),
                )));
            }
            self.state = State::Starting;
        }
    }

    /// Whether the pending code opens with `INCMP`s of which one will move, as it nearly always
    /// does. The last screen cannot come back after a move, so it need not be kept.
    #[inline]
    fn is_sure_to_move(&self, dialog: &Dialog) -> bool {
        let Some(start) = dialog.pending.first() else {
            return false;
        };
        for op in self
            .program
            .ops(start.node)
            .and_then(|ops| ops.get(start.index as usize..))
            .unwrap_or_default()
        {
            match *op {
                Op::InCmp(destination, selector) if self.matches(selector) => {
                    return can_follow(dialog, destination);
                }
                Op::InCmp(..) => {}
                _ => break,
            }
        }
        false
    }

    #[inline(always)]
    pub(super) fn matches(&self, selector: Option<SelectorId>) -> bool {
        let Some(selector) = selector.map(|selector| self.program.selector(selector)) else {
            return true;
        };
        // Selectors are a byte or two, for which a call to `memcmp` costs more than the comparing.
        selector.len() == self.input.len()
            && selector
                .bytes()
                .zip(self.input.bytes())
                .all(|(one, other)| one == other)
    }
}

/// Whether a matched `INCMP` moves: not to a page that is not there.
#[inline]
pub(super) fn can_follow(dialog: &Dialog, destination: Destination) -> bool {
    match destination {
        Destination::Next => dialog.has_next,
        Destination::Previous => dialog.page > 0,
        _ => true,
    }
}

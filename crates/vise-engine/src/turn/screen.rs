use std::ops::Range;
use std::sync::Arc;

use vise_render::RenderError;
use vise_state::flow::Choices;
use vise_state::{Notice, Session};
use vise_vm::flow::Instruction;

use crate::Application;

/// What answers a turn.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Screen {
    /// The text to send, which fits the size.
    pub text: String,
    /// Whether the dialog has ended.
    pub end: bool,
    /// The current node or flow.
    pub node: Arc<str>,
    /// The screen's name: that of a flow's screen, such as `pay.amount`, or else the node's.
    pub name: Arc<str>,
    /// Which page of the screen this is, from 0.
    pub page: u32,
    /// Whether a page follows.
    pub has_next: bool,
    /// Whether the input was invalid or refused, even if the error line had no room.
    pub invalid_input: bool,
    /// Whether a flow must not be given input that was dialled ahead: something was refused, or the
    /// screen asks for a secret, or its rows come from a handler.
    pub stops_shortcut: bool,
    /// Where the error line quotes the input, which may be a PIN. Cut it out before keeping the text.
    pub quoted_input: Option<Range<usize>>,
}

impl Screen {
    pub(crate) fn draw(
        application: &Application,
        session: &Session,
        input: Option<&str>,
    ) -> Result<Self, RenderError> {
        let dialog = &session.dialog;
        let page = application.draw(dialog, application.language_of(session), input)?;
        let quotes_input = input.is_some() && dialog.notice == Some(Notice::InvalidInput);
        let open = dialog.flow.screen.as_ref();
        let is_refused = open.is_some_and(|screen| screen.reason.is_some());
        let is_secret = matches!(application.program().open_instruction(dialog), Some(Instruction::Ask(ask)) if ask.reader.is_secret());
        Ok(Self {
            name: application.screen_name(dialog),
            end: !page.has_next && dialog.pending.first().is_none(),
            node: application.shared_name(dialog.node()),
            page: page.index,
            has_next: page.has_next,
            invalid_input: is_refused
                || matches!(
                    dialog.notice,
                    Some(Notice::InvalidInput | Notice::RefusedInput)
                ),
            stops_shortcut: is_refused
                || is_secret
                || open.is_some_and(|screen| matches!(screen.choices, Choices::Rows(_))),
            quoted_input: page
                .error_detail
                .filter(|_| quotes_input)
                .map(Application::quoted_part),
            text: page.text,
        })
    }
}

use std::ops::Range;
use std::sync::Arc;

use vise_render::RenderError;
use vise_state::{Notice, Session};

use crate::Application;

/// What answers a turn.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Screen {
    /// The text to send, which fits the size.
    pub text: String,
    /// Whether the dialog has ended.
    pub end: bool,
    /// The current node.
    pub node: Arc<str>,
    /// Which page of the screen this is, from 0.
    pub page: u32,
    /// Whether a page follows.
    pub has_next: bool,
    /// Whether the input was invalid, even if the error line had no room.
    pub invalid_input: bool,
    /// Where the error line quotes the input, which may be a PIN. Cut it out before keeping the text.
    pub quoted_input: Option<Range<usize>>,
}

impl Screen {
    #[inline]
    pub(crate) fn draw(
        application: &Application,
        session: &Session,
        input: Option<&str>,
    ) -> Result<Self, RenderError> {
        let dialog = &session.dialog;
        let page = application.draw(dialog, application.language_of(session), input)?;
        let quotes_input = input.is_some() && dialog.notice == Some(Notice::InvalidInput);
        Ok(Self {
            end: !page.has_next && dialog.pending.first().is_none(),
            node: application.shared_name(dialog.node()),
            page: page.index,
            has_next: page.has_next,
            invalid_input: matches!(
                dialog.notice,
                Some(Notice::InvalidInput | Notice::RefusedInput)
            ),
            quoted_input: page
                .error_detail
                .filter(|_| quotes_input)
                .map(Application::quoted_part),
            text: page.text,
        })
    }
}

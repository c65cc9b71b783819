use vise_engine::{Application, Layout, Session};
use vise_render::{Content, ErrorLine, Template};
use vise_state::LastReply;

/// The selectors of the offer to resume.
pub(crate) const CONTINUE: &str = "1";
pub(crate) const RESTART: &str = "2";

static NO_TEMPLATE: Template = Template::empty();

/// What a gateway is told. It has no `Debug`, since a screen may quote a PIN.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reply {
    /// The screen, which fits the application's size. It is empty for an end notice.
    pub text: String,
    /// Whether the call ends with this screen.
    pub end: bool,
    /// Whether this is the `_fault` screen.
    pub is_fault: bool,
    /// Whether the request was turned away untouched, because `max_turns` were in flight.
    pub is_refused: bool,
}

impl Reply {
    pub(crate) fn screen(text: String, end: bool) -> Self {
        Self {
            text,
            end,
            is_fault: false,
            is_refused: false,
        }
    }

    /// The answer to an end notice.
    pub(crate) fn none() -> Self {
        Self::screen(String::new(), true)
    }

    /// The `_fault` screen, in the subscriber's language if the session could be read.
    pub(crate) fn fault(application: &Application, session: Option<&Session>) -> Self {
        let settings = application.settings();
        let language = session.map_or(settings.language, |session| {
            application.language_of(session)
        });
        let text = last_screen(&settings.layout, application.label_text("_fault", language));
        Self {
            text,
            end: true,
            is_fault: true,
            is_refused: false,
        }
    }

    /// The offer to resume, unless even its two entries do not fit.
    pub(crate) fn offer(
        application: &Application,
        session: &Session,
        after_invalid_input: bool,
    ) -> Option<Self> {
        let settings = application.settings();
        let text = |label| application.label_text(label, application.language_of(session));
        let entries = [(CONTINUE, "_resume_continue"), (RESTART, "_resume_restart")]
            .map(|(selector, label)| [selector, &settings.separator, text(label)].concat());
        let menu = entries.each_ref().map(String::as_str);
        let mut content = cut_to_fit(text("_resume"));
        content.menu = &menu;
        content.error = after_invalid_input.then(|| ErrorLine::new(text("_invalid_input"), ""));
        Some(Self::screen(
            settings.layout.render(&content, 0).ok()?.text,
            false,
        ))
    }

    /// The latest reply once more. `typed` is the text of a repeated request, which holds any input
    /// that the reply quoted.
    pub(crate) fn again(application: &Application, session: &Session, typed: Option<&str>) -> Self {
        let redraw = || {
            let call = session.call.as_deref()?;
            let quoted = call.quote.and_then(|quote| {
                let input = typed?.get(quote.start as usize..quote.end as usize)?.trim();
                (!input.contains(char::is_control)).then_some((input, quote.shown_at as usize))
            });
            match &call.reply {
                LastReply::Screen if application.can_continue(session) => {
                    let input = quoted.map(|(input, _)| input);
                    let page = application
                        .draw(&session.dialog, application.language_of(session), input)
                        .ok()?;
                    Some(Self::screen(page.text, false))
                }
                LastReply::Offer => Self::offer(application, session, false),
                LastReply::OfferAgain => Self::offer(application, session, true),
                LastReply::Closing(text) => Some(Self::screen(
                    requote(&application.settings().layout, text, quoted),
                    true,
                )),
                _ => None,
            }
        };
        redraw().unwrap_or_else(|| Self::fault(application, Some(session)))
    }
}

fn requote(layout: &Layout, text: &str, quoted: Option<(&str, usize)>) -> String {
    let whole = quoted.and_then(|(input, at)| {
        let (before, after) = text.split_at_checked(at)?;
        Some(last_screen(layout, &[before, input, after].concat()))
    });
    whole.unwrap_or_else(|| text.to_owned())
}

fn last_screen(layout: &Layout, text: &str) -> String {
    let mut content = cut_to_fit(text);
    content.is_last = true;
    layout
        .render(&content, 0)
        .map(|page| page.text)
        .unwrap_or_default()
}

/// The server's own screens have no pages: what is too long ends at the first page's last word.
fn cut_to_fit(text: &str) -> Content<'_> {
    let mut content = Content::new(&NO_TEMPLATE);
    content.closing = Some(text);
    (content.next, content.previous) = ("", "");
    content
}

use crate::Template;

/// Everything that one screen, with all its pages, is drawn from. All of it is only ever text.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Content<'a> {
    /// The line above the template.
    pub error: Option<ErrorLine<'a>>,
    /// The template.
    pub template: &'a Template,
    /// A value for each of the template's [placeholders](Template::placeholders), in their order.
    pub values: &'a [Value<'a>],
    /// Follows the template directly, and is paged if nothing else is.
    pub closing: Option<&'a str>,
    /// The menu, each entry as it is shown: `1:Send money`.
    pub menu: &'a [&'a str],
    /// Whether the menu is what gets paged.
    pub menu_is_sink: bool,
    /// The entry shown when a page follows.
    pub next: &'a str,
    /// The entry shown when a page precedes.
    pub previous: &'a str,
    /// Whether this is the dialog's last screen: it may be empty, and its last page offers no way back.
    pub is_last: bool,
}

impl<'a> Content<'a> {
    /// A template alone, with English browse entries.
    #[inline]
    pub fn new(template: &'a Template) -> Self {
        Self {
            error: None,
            template,
            values: &[],
            closing: None,
            menu: &[],
            menu_is_sink: false,
            next: "98:Next",
            previous: "97:Previous",
            is_last: false,
        }
    }
}

/// What a placeholder shows.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub(crate) text: &'a str,
    pub(crate) is_sink: bool,
}

impl<'a> Value<'a> {
    /// A value that stands whole on every page.
    #[inline]
    pub fn whole(text: &'a str) -> Self {
        Self {
            text,
            is_sink: false,
        }
    }

    /// A value whose lines are spread over the pages.
    #[inline]
    pub fn sink(text: &'a str) -> Self {
        Self {
            text,
            is_sink: true,
        }
    }
}

/// A line that uses the room left on a page: whole if it fits, else the summary alone, else nothing.
#[derive(Clone, Copy)]
pub struct ErrorLine<'a> {
    pub(crate) summary: &'a str,
    pub(crate) detail: &'a str,
}

impl<'a> ErrorLine<'a> {
    /// The whole line is the summary directly followed by the detail.
    pub fn new(summary: &'a str, detail: &'a str) -> Self {
        Self { summary, detail }
    }
}

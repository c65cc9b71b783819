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
    /// Whether values are cut to their [size](Value::sized), and shown in Latin letters where the
    /// screen would not fit otherwise.
    pub fits_values: bool,
    /// Whether the newlines that end a sink are shown on its last page, where there is room.
    pub keeps_last_newline: bool,
    /// Text that stands directly before the template.
    pub(crate) heading: &'a str,
    /// The entry that every page has, between the menu and the browse entries.
    pub(crate) back: &'a str,
}

impl<'a> Content<'a> {
    /// A template alone, with English browse entries.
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
            fits_values: false,
            keeps_last_newline: false,
            heading: "",
            back: "",
        }
    }
}

/// What a placeholder shows.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub(crate) text: &'a str,
    /// What the template's conditions see.
    pub(crate) compared: &'a str,
    pub(crate) size: u32,
    pub(crate) is_sink: bool,
}

impl<'a> Value<'a> {
    /// A value that stands whole on every page.
    pub fn whole(text: &'a str) -> Self {
        Self::sized(text, 0)
    }

    /// A value that stands on every page. Where values are fitted, it is cut to this size unless that is 0.
    pub fn sized(text: &'a str, size: u32) -> Self {
        Self {
            text,
            compared: text,
            size,
            is_sink: false,
        }
    }

    /// A value whose lines are spread over the pages.
    pub fn sink(text: &'a str) -> Self {
        Self {
            is_sink: true,
            ..Self::whole(text)
        }
    }

    /// Gives the template's conditions another text than the one that is shown.
    #[must_use]
    pub fn compared_as(self, compared: &'a str) -> Self {
        Self { compared, ..self }
    }
}

/// A line that uses the room left on a page: whole if it fits, else the summary alone, else nothing.
#[derive(Clone, Copy)]
pub struct ErrorLine<'a> {
    pub(crate) summary: &'a str,
    pub(crate) detail: &'a str,
    pub(crate) placement: Placement,
}

/// Where an error line goes if it has no room above the page.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Placement {
    /// It is left out.
    Above,
    /// It takes the place of the page's text, or else is left out.
    InPlace,
    /// It takes the place of the page's text, cut if need be.
    InPlaceOrCut,
    /// It is cut to the room above the page.
    Cut,
}

impl<'a> ErrorLine<'a> {
    /// The whole line is the summary directly followed by the detail.
    pub fn new(summary: &'a str, detail: &'a str) -> Self {
        Self {
            summary,
            detail,
            placement: Placement::Above,
        }
    }

    pub(crate) fn reason(text: &'a str, placement: Placement) -> Self {
        Self {
            placement,
            ..Self::new(text, "")
        }
    }
}

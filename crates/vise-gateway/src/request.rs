/// A gateway's request, in terms common to all. It has no `Debug`, since it holds PINs.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Request<'a> {
    /// The subscriber's number, in any usual form, or another id.
    pub number: &'a str,
    /// What the request says of its place in the call.
    pub kind: Kind,
    /// What was dialled or typed. [`Kind`] says which.
    pub text: &'a str,
    /// The gateway's id for the call. Without one, the request belongs to the latest call.
    pub call_id: Option<&'a str>,
    /// Whether call ids are so short that they soon come round again. An opening then begins a call
    /// under any id, unless it can be a repeat.
    pub has_short_id: bool,
    /// The request's number within the call, if the gateway counts them one by one.
    pub sequence: Option<u32>,
    /// The code that was dialled, if the gateway names it apart from the text.
    pub service_code: &'a str,
    /// The subscriber's network, if the gateway names it.
    pub network: &'a str,
    /// Inputs joined by `*`, to apply if the request opens a call. With `None`, they are whatever
    /// was dialled after the service code.
    pub shortcuts: Option<&'a str>,
}

impl<'a> Request<'a> {
    /// The longest number or call id that a format takes. It is less than a store takes, to leave
    /// room for a country code.
    pub const MAX_ID_BYTES: usize = vise_store::MAX_SESSION_ID_BYTES - 5;

    /// A request with none of the optional parts. Set those as fields.
    pub fn new(number: &'a str, kind: Kind, text: &'a str) -> Self {
        Self {
            number,
            kind,
            text,
            call_id: None,
            has_short_id: false,
            sequence: None,
            service_code: "",
            network: "",
            shortcuts: None,
        }
    }
}

/// What a request says of its place in the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// It begins a call, and its text is the dial string.
    Opening,
    /// Its text answers the latest screen.
    Input,
    /// Its text answers the latest screen if a call is going on. Otherwise it begins one, and its
    /// text is not used.
    InputOrOpening,
    /// Its text is the dial string if its call id is new, and the latest answer otherwise.
    Unmarked,
    /// Its text holds every input so far, joined by `*`, perhaps within the whole dial string.
    Cumulative,
    /// Its text is the whole dial string so far, with or without the first `*` and the `#`.
    DialString,
    /// It says that the call is over.
    End,
    /// It changes nothing. It gets the latest screen of a call that is going on, or else `_fault`.
    Status,
}

impl Kind {
    /// Whether each text continues the one before, so that its length says how far the call has come.
    pub(crate) fn is_cumulative(self) -> bool {
        matches!(self, Self::Cumulative | Self::DialString)
    }
}

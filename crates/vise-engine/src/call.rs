use std::time::Instant;

use vise_state::{Data, Flags, Language, Session, SymbolId};
use xxhash_rust::xxh3::xxh3_128;

use crate::Application;

/// What a handler is given.
pub struct Call<'a> {
    pub(crate) application: &'a Application,
    pub(crate) session: &'a mut Session,
    pub(crate) symbol: SymbolId,
    pub(crate) input: &'a str,
    /// How many calls came before it in this turn.
    pub(crate) index: u32,
    pub(crate) deadline: Option<Instant>,
}

impl<'a> Call<'a> {
    /// The symbol whose content is wanted.
    pub fn symbol(&self) -> &'a str {
        self.application.program().symbol_name(self.symbol)
    }

    /// What the subscriber typed in this turn, trimmed. It may be a PIN.
    pub fn input(&self) -> &'a str {
        self.input
    }

    /// The session id, usually the subscriber's number.
    pub fn session_id(&self) -> &str {
        self.session.id()
    }

    /// The subscriber's language, or else the application's default.
    pub fn language(&self) -> Option<Language> {
        self.application.language_of(self.session)
    }

    /// The current node.
    pub fn node(&self) -> &'a str {
        self.session
            .dialog
            .node()
            .map_or("", |node| self.application.program().node_name(node))
    }

    /// The flags. A handler changes them through its [`Reply`](crate::Reply).
    pub fn flags(&self) -> &Flags {
        &self.session.flags
    }

    /// Whether a named flag is set, or `None` if no flag has that name.
    pub fn flag(&self, name: &str) -> Option<bool> {
        Some(self.flags().get(self.application.flag_number(name)?))
    }

    /// The subscriber's data.
    pub fn data(&self) -> &Data {
        &self.session.data
    }

    /// The subscriber's data, to write. What is written stays even if the handler then fails.
    pub fn data_mut(&mut self) -> &mut Data {
        &mut self.session.data
    }

    /// A text from the catalogue of the subscriber's language, or the text itself if it has none.
    pub fn translate<'t>(&self, text: &'t str) -> &'t str
    where
        'a: 't,
    {
        self.application.translate(text, self.language())
    }

    /// The same, in the form that the catalogue's `Plural-Forms` gives for a count.
    pub fn translate_plural<'t>(&self, text: &'t str, count: u64) -> &'t str
    where
        'a: 't,
    {
        self.application
            .translate_plural(text, count, self.language())
    }

    /// The moment after which nobody waits for this turn. A handler that computes should stop by then.
    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// The application that is running.
    pub fn application(&self) -> &'a Application {
        self.application
    }

    /// 32 hexadecimal digits that are the same when this turn is tried again from the same stored
    /// session, and differ for every other call. The input has no part in them.
    ///
    /// The id of the session's [`PhoneCall`](vise_state::PhoneCall) is what keeps them apart from the
    /// keys of a session that was deleted or never stored.
    pub fn idempotency_key(&self) -> String {
        let call = self.session.call.as_ref().map_or("", |call| &call.id);
        let (id, turn, index, symbol) = (
            self.session.id(),
            self.session.turns,
            self.index,
            self.symbol(),
        );
        let text = format!("{turn} {index} {symbol} {} {id} {call}", id.len());
        format!("{:032x}", xxh3_128(text.as_bytes()))
    }
}

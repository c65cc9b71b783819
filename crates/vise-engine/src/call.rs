use std::time::{Instant, SystemTime};

use vise_state::store::SubmissionId;
use vise_state::{Data, Flags, Language, PhoneCall, SavedForm, Session, ValueText};

use crate::clock::unix_ms;
use crate::{Application, Failure};

/// What a handler is given.
pub struct Call<'a> {
    pub(crate) application: &'a Application,
    pub(crate) session: &'a mut Session,
    pub(crate) symbol: &'a str,
    pub(crate) input: &'a str,
    pub(crate) key_seed: u64,
    pub(crate) deadline: Option<Instant>,
    /// The time that the turn was given, if it is not the clock's.
    pub(crate) time: Option<SystemTime>,
    /// How many forms the handler has saved.
    pub(crate) saves: u64,
}

impl<'a> Call<'a> {
    /// The most submissions that a handler may save each time it runs.
    pub const MAX_SAVES: u64 = 100;

    /// The symbol whose content is wanted.
    pub fn symbol(&self) -> &'a str {
        self.symbol
    }

    /// What the subscriber typed in this turn, trimmed. It may be a PIN. After a flow's screen it is
    /// the answer's value or the menu's key, and a secret only for its `check` and for a `run`.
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

    /// The value of a name that a flow has bound.
    pub fn answer(&self, name: &str) -> Option<&str> {
        Some(&self.session.dialog.flow.binding(name)?.value)
    }

    /// Every name that a flow has bound, with its value, the oldest first. No secret is among them.
    pub fn answers(&self) -> impl Iterator<Item = (&str, &str)> {
        self.session
            .dialog
            .flow
            .visible()
            .map(|binding| (&*binding.name, &*binding.value))
    }

    /// The name of the screen that is open: a flow's, such as `pay.amount`, or else the current node.
    pub fn screen(&self) -> &str {
        let open = self.session.dialog.flow.screen.as_ref();
        open.map_or(self.node(), |screen| &screen.name)
    }

    /// The service code that was dialled, such as `*384*9#`, if it is known.
    pub fn service_code(&self) -> Option<&str> {
        self.of_phone_call(|call| &call.service_code)
    }

    /// The subscriber's network as the gateway names it, if it is known.
    pub fn network(&self) -> Option<&str> {
        self.of_phone_call(|call| &call.network)
    }

    /// The name of the gateway that carries the call, if there is one.
    pub fn gateway(&self) -> Option<&str> {
        self.of_phone_call(|call| &call.gateway)
    }

    fn of_phone_call(&self, part: impl Fn(&PhoneCall) -> &str) -> Option<&str> {
        self.session
            .call
            .as_deref()
            .map(part)
            .filter(|text| !text.is_empty())
    }

    /// Saves one submission of a form, as a flow's `save` does. It is stored with the turn, even if
    /// the handler then fails, and only once if the turn is tried again.
    pub fn save<N: Into<String>, V: Into<ValueText>>(
        &mut self,
        form: &str,
        answers: impl IntoIterator<Item = (N, V)>,
    ) -> Result<(), Failure> {
        let is_name = |character: char| character.is_ascii_alphanumeric() || character == '_';
        if form.is_empty() || form.len() > SavedForm::MAX_NAME_BYTES || !form.chars().all(is_name) {
            let most = SavedForm::MAX_NAME_BYTES;
            return Err(Failure::because(format!(
                "a form's name is 1 to {most} ASCII letters, digits and `_`"
            )));
        }
        if self.saves >= Self::MAX_SAVES {
            return Err(Failure::because(format!(
                "a handler may save {} submissions",
                Self::MAX_SAVES
            )));
        }
        self.saves += 1;
        let id = vise_vm::idempotency_key(self.session, self.key_seed.wrapping_add(self.saves));
        let answers = answers
            .into_iter()
            .map(|(name, value)| (name.into(), value.into()))
            .collect();
        let saved = SavedForm::new(
            form,
            SubmissionId(id),
            unix_ms(self.time),
            self.session.id(),
            self.language(),
            answers,
        );
        saved.encode()?;
        self.session.saved_forms.push(saved);
        Ok(())
    }

    /// The current node or flow.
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

    /// The time that the turn was given in place of the clock's, as in a test.
    pub fn time(&self) -> Option<SystemTime> {
        self.time
    }

    /// The moment after which nobody waits for this turn. A handler that computes should stop by then.
    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// The application that is running.
    pub fn application(&self) -> &'a Application {
        self.application
    }

    /// 32 hexadecimal digits that are the same when the dialog comes here again by the same path from
    /// the same stored session, and differ otherwise.
    ///
    /// The path is the selectors that matched, the nodes, the handlers that ran, and a flow's answers.
    /// Secrets have no part in it, and neither has what `INCMP *` took, since that may be one.
    pub fn idempotency_key(&self) -> String {
        format!(
            "{:032x}",
            vise_vm::idempotency_key(self.session, self.key_seed)
        )
    }
}

use std::fmt;
use std::sync::Arc;

use vise_state::store::{Store, Stored};
use vise_state::{Record, RecordError, Session, SymbolId};

use crate::{
    Answer, Application, Call, Error, Fault, FaultKind, Handler, HandlerFuture, Outcome, Screen,
    Turn,
};

/// An application with its handlers. One engine serves any number of subscribers and threads.
#[derive(Clone)]
pub struct Engine {
    application: Arc<Application>,
    /// By symbol.
    handlers: Vec<Option<Arc<dyn Handler>>>,
    pub(crate) abandoned: Option<Arc<dyn Handler>>,
}

impl Engine {
    /// An engine with no handlers but the application's fixed content, `noop`, `debug` and `abend`.
    pub fn new(application: impl Into<Arc<Application>>) -> Self {
        let application = application.into();
        Self {
            handlers: vec![None; application.program().symbols().len()],
            abandoned: None,
            application,
        }
    }

    /// Makes a closure the handler of a symbol, in place of any other.
    #[must_use]
    pub fn handler(
        self,
        symbol: &str,
        handler: impl Fn(&mut Call<'_>) -> Outcome + Send + Sync + 'static,
    ) -> Self {
        self.shared_handler(symbol, Arc::new(Blocking(handler)))
    }

    /// Makes an async closure the handler of a symbol: `|call| Box::pin(async move { … })`.
    #[must_use]
    pub fn async_handler(
        self,
        symbol: &str,
        handler: impl for<'a> Fn(Call<'a>) -> HandlerFuture<'a> + Send + Sync + 'static,
    ) -> Self {
        self.shared_handler(symbol, Arc::new(Waiting(handler)))
    }

    /// Gives a symbol to a [`Handler`] that may serve others too. A symbol that no code names is passed over.
    #[must_use]
    pub fn shared_handler(mut self, symbol: &str, handler: Arc<dyn Handler>) -> Self {
        if symbol == Self::ABANDONED {
            self.abandoned = Some(Arc::clone(&handler));
        }
        let symbol = self.application.program().symbol(symbol);
        if let Some(slot) = symbol.and_then(|symbol| self.handlers.get_mut(symbol.0 as usize)) {
            *slot = Some(handler);
        }
        self
    }

    /// The application.
    pub fn application(&self) -> &Application {
        &self.application
    }

    /// Whether a symbol of the application was given a handler. Fixed content and the built-in ones do not count.
    pub fn has_handler(&self, symbol: &str) -> bool {
        if symbol == Self::ABANDONED {
            return self.abandoned.is_some();
        }
        self.application
            .program()
            .symbol(symbol)
            .is_some_and(|symbol| self.handler_of(symbol).is_some())
    }

    /// Whether loading a symbol of the application gives an outcome, and not a missing-handler fault.
    pub fn resolves(&self, symbol: &str) -> bool {
        self.has_handler(symbol)
            || self.application.content(symbol, None).is_some()
            || crate::development::find(symbol).is_some()
    }

    pub(crate) fn handler_of(&self, symbol: SymbolId) -> Option<&dyn Handler> {
        self.handlers.get(symbol.0 as usize)?.as_deref()
    }

    /// Takes one turn. With no dialog open, it starts one and does not use the input.
    pub fn turn(&self, session: &mut Session, input: &str) -> Result<Screen, Fault> {
        self.begin(session, input).run()
    }

    /// Prepares a turn that can be observed or awaited.
    pub fn begin<'a>(&'a self, session: &'a mut Session, input: &'a str) -> Turn<'a> {
        Turn::new(self, session, input)
    }

    /// The screen of the open dialog, drawn again without running any code. Input is never kept,
    /// so an invalid-input line has its short form.
    pub fn current_screen(&self, session: &Session) -> Option<Result<Screen, Fault>> {
        let (application, dialog) = (self.application(), &session.dialog);
        application.can_continue(session).then(|| {
            Screen::draw(application, session, None).map_err(|error| {
                Fault::in_dialog(application, FaultKind::Screen(error), dialog, None)
            })
        })
    }

    /// Loads a session, takes one turn, and stores it before returning the screen or the fault.
    ///
    /// Of two turns at once for one id, both run their handlers and the later gets a conflict from
    /// the store. `vise-server` takes a lease first, so that this cannot happen.
    pub fn stored_turn(
        &self,
        store: &(impl Store + ?Sized),
        id: &str,
        input: &str,
    ) -> Result<Screen, Error> {
        let mut session = Session::new(id);
        if let Some(stored) = &store.load(id)? {
            self.restore(&mut session, stored)?;
        }
        let screen = self.turn(&mut session, input);
        self.save(store, &mut session)?;
        Ok(screen?)
    }

    /// Reads a session from a store, or makes a new one if the store has none.
    pub fn load(&self, store: &(impl Store + ?Sized), id: &str) -> Result<Session, Error> {
        self.decode(id, store.load(id)?.as_ref())
    }

    /// Writes a session to the store that it was loaded from, after any forms that it has saved.
    pub fn save(&self, store: &(impl Store + ?Sized), session: &mut Session) -> Result<(), Error> {
        for saved in &session.saved_forms {
            store.add_submission(
                &saved
                    .encode()
                    .map_err(|cause| record_error(session.id(), cause))?,
            )?;
        }
        session.saved_forms.clear();
        session.revision =
            Some(store.save(session.id(), session.revision, self.encode(session)?)?);
        Ok(())
    }

    /// The session in a stored record, or a new one for `None`. If code that its open dialog depends
    /// on has changed, the dialog is dropped and all else stays.
    pub fn decode(&self, id: &str, stored: Option<&Stored>) -> Result<Session, Error> {
        let mut session = Session::new(id);
        if let Some(stored) = stored {
            self.restore(&mut session, stored)?;
        }
        Ok(session)
    }

    fn restore(&self, session: &mut Session, stored: &Stored) -> Result<(), Error> {
        let record =
            Record::decode(&stored.record).map_err(|cause| record_error(session.id(), cause))?;
        let was_open = record.has_dialog();
        record.restore(session, self.application.program());
        session.revision = Some(stored.revision);
        if was_open && !session.dialog.is_open() {
            tracing::info!(
                "the code of an open dialog has changed, so it starts again at the root"
            );
        }
        Ok(())
    }

    /// The record to store for a session.
    pub fn encode(&self, session: &Session) -> Result<Vec<u8>, Error> {
        Record::new(session, self.application.program())
            .encode()
            .map_err(|cause| record_error(session.id(), cause))
    }
}

fn record_error(id: &str, cause: RecordError) -> Error {
    Error::Record {
        id: id.to_owned(),
        cause,
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine")
            .field("settings", self.application.settings())
            .finish_non_exhaustive()
    }
}

struct Blocking<F>(F);

impl<F: Fn(&mut Call<'_>) -> Outcome + Send + Sync> Handler for Blocking<F> {
    fn call<'a>(&'a self, mut call: Call<'a>) -> Answer<'a> {
        Answer::Now((self.0)(&mut call))
    }
}

struct Waiting<F>(F);

impl<F: for<'a> Fn(Call<'a>) -> HandlerFuture<'a> + Send + Sync> Handler for Waiting<F> {
    fn call<'a>(&'a self, call: Call<'a>) -> Answer<'a> {
        Answer::Later((self.0)(call))
    }
}

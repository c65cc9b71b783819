//! One subscriber at the terminal: a session in a store, and its turns.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, bail};
use vise_audit::transcript::DEFAULT_SUBSCRIBER;
use vise_engine::{Engine, Fault, Observer, Screen, Session};
use vise_state::store::{LeaseStore, Revision};
use vise_state::{LastReply, PhoneCall};

use crate::spec::{self, Missing};
use crate::store;

#[derive(clap::Args)]
pub(crate) struct SubscriberArgs {
    /// Whose session it is
    #[arg(long, value_name = "ID", default_value = DEFAULT_SUBSCRIBER, value_parser = store::session_id)]
    session_id: String,
    #[arg(long, help = store::HELP, default_value = "memory:", default_value_if("persist", "true", store::DEFAULT_PATH))]
    store: String,
    /// Keep sessions in ./.vise-store, unless --store names another place
    #[arg(long)]
    persist: bool,
    /// Start from the session that this TOML file describes
    #[arg(long, value_name = "FILE")]
    spec: Option<PathBuf>,
}

/// How the ids of calls made from the terminal begin.
const CALL_PREFIX: &str = "terminal-";

pub(crate) struct Subscriber<'a> {
    engine: &'a Engine,
    store: Arc<dyn LeaseStore>,
    pub(crate) session: Session,
}

impl<'a> Subscriber<'a> {
    pub(crate) fn open(args: &SubscriberArgs, engine: &'a Engine) -> Result<Self> {
        let store = store::open(&args.store)?;
        let mut session = engine.load(&*store, &args.session_id)?;
        if args.spec.is_some() && session.revision.is_some() {
            bail!(
                "the store already has the session {:?}; give --spec another --session-id",
                args.session_id
            );
        }
        let needs_call = !session
            .call
            .as_ref()
            .is_some_and(|call| call.id.starts_with(CALL_PREFIX));
        if needs_call {
            take_over_call(&mut session, CALL_PREFIX);
        }
        if let Some(file) = &args.spec {
            spec::apply(file, engine, &mut session, Missing::CallHandler)?;
        }
        if needs_call {
            // Stored before the first turn, so that its idempotency keys are the same after a crash.
            engine.save(&*store, &mut session)?;
        }
        Ok(Self {
            engine,
            store,
            session,
        })
    }

    /// The screen of the open dialog, if there is one. If it can no longer be drawn, the dialog ends.
    pub(crate) fn reopen(&mut self) -> Result<Option<Result<Screen, Fault>>> {
        let screen = self.engine.current_screen(&self.session);
        if screen
            .as_ref()
            .is_some_and(|screen| !screen.as_ref().is_ok_and(|screen| !screen.end))
        {
            self.session.dialog.end();
            self.save()?;
        }
        Ok(screen)
    }

    /// Takes a turn, which must be [saved](Self::save) before it is shown.
    pub(crate) fn turn(
        &mut self,
        input: &str,
        observer: &mut dyn Observer,
    ) -> Result<Screen, Fault> {
        self.engine
            .begin(&mut self.session, input)
            .observe(observer)
            .run()
    }

    pub(crate) fn save(&mut self) -> Result<()> {
        Ok(self.engine.save(&*self.store, &mut self.session)?)
    }
}

/// Closes any call that a gateway has open, so that its next input is not applied to a screen that
/// it never saw, and gives the dialog a new id for idempotency keys.
pub(crate) fn take_over_call<'s>(session: &'s mut Session, prefix: &str) -> &'s mut PhoneCall {
    let call = session.call.get_or_insert_default();
    call.id = format!("{prefix}{:x}", Revision::random().0);
    (call.reply, call.quote, call.at_first_screen) = (LastReply::HungUp, None, false);
    call
}

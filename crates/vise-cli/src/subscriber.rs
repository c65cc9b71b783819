//! One subscriber at the terminal: a session in a store, and its turns.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, bail};
use vise_app::Folder;
use vise_audit::transcript::{DEFAULT_SUBSCRIBER, Setup};
use vise_engine::{Engine, Fault, Observer, SavedForm, Screen, Session};
use vise_state::store::{LeaseStore, Revision};
use vise_state::{LastReply, NodeId, PhoneCall};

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
    #[command(flatten)]
    call: CallArgs,
}

impl SubscriberArgs {
    /// Whether all that is stored ends with the command.
    pub(crate) fn is_in_memory(&self) -> bool {
        self.store == "memory:" || self.store.starts_with("memory://")
    }
}

/// What a gateway would say of the call.
#[derive(clap::Args)]
pub(crate) struct CallArgs {
    /// The code that is dialled, such as '*384*9#'. One that `[server.roots]` lists starts at its root
    #[arg(long, value_name = "CODE")]
    pub(crate) service_code: Option<String>,
    /// The subscriber's network, for handlers
    #[arg(long, value_name = "NAME")]
    pub(crate) network: Option<String>,
    /// The name of the gateway, for handlers
    #[arg(long, value_name = "NAME")]
    pub(crate) gateway: Option<String>,
}

impl CallArgs {
    /// Replaces the parts of a call that were given.
    pub(crate) fn apply(&self, call: &mut PhoneCall) {
        for (given, part) in [
            (&self.service_code, &mut call.service_code),
            (&self.network, &mut call.network),
            (&self.gateway, &mut call.gateway),
        ] {
            if let Some(given) = given {
                given.trim().clone_into(part);
            }
        }
    }
}

/// How the ids of calls made from the terminal begin.
const CALL_PREFIX: &str = "terminal-";

pub(crate) struct Subscriber<'a> {
    engine: &'a Engine,
    store: Arc<dyn LeaseStore>,
    /// Where dialogs start, if the service code has a root of its own.
    root: Option<NodeId>,
    pub(crate) session: Session,
}

impl<'a> Subscriber<'a> {
    pub(crate) fn open(args: &SubscriberArgs, folder: &Folder, engine: &'a Engine) -> Result<Self> {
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
        let root = dial(&args.call, folder, engine, &mut session)?;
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
            root,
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
        let turn = self
            .engine
            .begin(&mut self.session, input)
            .observe(observer);
        match self.root {
            Some(root) => turn.root(root).run(),
            None => turn.run(),
        }
    }

    /// Stores the session, and gives the forms that were stored with it.
    pub(crate) fn save(&mut self) -> Result<Vec<SavedForm>> {
        let saved = self.session.saved_forms.clone();
        self.engine.save(&*self.store, &mut self.session)?;
        Ok(saved)
    }
}

/// What a call from the terminal needs of the `[server]` table.
#[derive(Default, serde::Deserialize)]
#[serde(default)]
struct ServerSettings {
    roots: BTreeMap<String, String>,
}

/// Describes the call in the session, and finds the root of its service code, if it has one.
fn dial(
    args: &CallArgs,
    folder: &Folder,
    engine: &Engine,
    session: &mut Session,
) -> Result<Option<NodeId>> {
    let call = session.call.get_or_insert_default();
    let (stored, is_open) = (call.clone(), session.dialog.is_open());
    if !is_open {
        // A new call takes nothing from the last one.
        (call.service_code, call.network, call.gateway) = Default::default();
    }
    args.apply(call);
    if call.service_code.is_empty() {
        return Ok(None);
    }
    if is_open && call.service_code != stored.service_code {
        session.dialog.end();
    }
    let application = engine.application();
    let roots = folder.section::<ServerSettings>("server")?.roots;
    for (code, root) in &roots {
        if application.program().node(root).is_none() {
            bail!(
                "`[server.roots]` starts {code:?} at `{root}`, which is no node or flow; add it, or correct the name"
            );
        }
    }
    Ok(Setup::default()
        .roots(roots)
        .root(application, &call.service_code))
}

/// Closes any call that a gateway has open, so that its next input is not applied to a screen that
/// it never saw, and gives the dialog a new id for idempotency keys.
pub(crate) fn take_over_call<'s>(session: &'s mut Session, prefix: &str) -> &'s mut PhoneCall {
    let call = session.call.get_or_insert_default();
    call.id = format!("{prefix}{:x}", Revision::random().0);
    (call.reply, call.quote, call.at_first_screen) = (LastReply::HungUp, None, false);
    call
}

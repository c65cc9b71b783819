//! The options that say what an operator's command works on: a store, or a running server.

use std::path::Path;

use anyhow::{Result, ensure};
use vise_admin::{Admin, AdminError, Local};
use vise_app::Folder;
use vise_engine::Application;
use vise_store::StoreError;

use crate::store;
use crate::terminal::usage_error;

#[cfg(feature = "server")]
pub(super) const TOKEN_VARIABLE: &str = "VISE_ADMIN_TOKEN";

#[derive(clap::Args)]
pub(super) struct Target {
    // clap is not told of VISE_STORE, since it would count the variable as a clash with --server.
    #[arg(long, global = true, help = format!("{} [default: VISE_STORE, else {}]", store::HELP, store::DEFAULT_PATH))]
    store: Option<String>,
    /// Work through a running server's admin API instead, with the token in VISE_ADMIN_TOKEN
    #[arg(long, global = true, value_name = "URL")]
    server: Option<String>,
}

/// What to do if the store is a folder that does not exist.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum IfNoStore {
    Fail,
    Create,
    /// Work on an empty store in memory.
    Pretend,
}

impl Target {
    /// Where the store is, unless a server has it.
    pub(super) fn store(&self) -> Option<String> {
        let given = self
            .store
            .clone()
            .or_else(|| std::env::var("VISE_STORE").ok());
        let location = given.unwrap_or_else(|| store::DEFAULT_PATH.to_owned());
        self.server.is_none().then_some(location)
    }

    /// Reads the application in a folder, unless a server has its own.
    pub(super) fn application(&self, folder: Option<&Path>) -> Result<Option<Application>> {
        let folder = folder.filter(|_| self.server.is_none());
        Ok(folder
            .map(|path| Folder::open(path)?.application())
            .transpose()?)
    }

    /// Opens the store or the server, and runs a command on it.
    pub(super) fn run<T>(
        &self,
        if_no_store: IfNoStore,
        application: Option<&Application>,
        command: impl FnOnce(&dyn Admin) -> Result<T>,
    ) -> Result<T> {
        let outcome = match (&self.server, &self.store) {
            (Some(_), Some(_)) => Err(usage_error("give either --store or --server, and not both")),
            (Some(url), None) => command(&*connect(url)?),
            (None, _) => {
                let location = self.store().unwrap_or_default();
                let is_missing = store::is_missing_folder(&location);
                ensure!(
                    !is_missing || if_no_store != IfNoStore::Fail,
                    "there is no store at `{location}`; name one with --store"
                );
                let is_pretended = is_missing && if_no_store == IfNoStore::Pretend;
                let store = store::open(if is_pretended { "memory:" } else { &location })
                    .map_err(suggest_server)?;
                command(&Local::new(&*store).application(application))
            }
        };
        // A closed pipe is recognised only as a plain I/O error.
        outcome.map_err(|error| match error.downcast() {
            Ok(AdminError::Output(error)) => error.into(),
            Ok(error) => error.into(),
            Err(error) => error,
        })
    }
}

fn suggest_server(error: anyhow::Error) -> anyhow::Error {
    match error.downcast_ref() {
        Some(StoreError::Held { .. }) => {
            anyhow::anyhow!("{error}; a server with --admin-listen can also be asked with --server")
        }
        _ => error,
    }
}

/// The token is never an option, since `ps` shows those.
#[cfg(feature = "server")]
pub(super) fn admin_token(option: &str) -> Result<String> {
    let token = std::env::var(TOKEN_VARIABLE)
        .ok()
        .filter(|token| !token.trim().is_empty());
    token.ok_or_else(|| {
        usage_error(format!(
            "{option} needs the admin token; set {TOKEN_VARIABLE}"
        ))
    })
}

#[cfg(feature = "server")]
fn connect(url: &str) -> Result<Box<dyn Admin>> {
    match vise_admin::Client::new(url, &admin_token("--server")?) {
        Err(error @ AdminError::Invalid(_)) => Err(usage_error(error)),
        client => Ok(Box::new(client?)),
    }
}

#[cfg(not(feature = "server"))]
fn connect(_: &str) -> Result<Box<dyn Admin>> {
    Err(usage_error(
        "this vise has no --server; build it with the cargo feature `server`",
    ))
}

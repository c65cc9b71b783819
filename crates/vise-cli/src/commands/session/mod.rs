mod create;
mod export;
mod go_vise;
mod import;
mod list;
mod progress;
mod show;

use std::process::ExitCode;

use anyhow::{Result, anyhow, ensure};
use vise_state::Record;
use vise_state::store::{Store, Stored};
use vise_transfer::Records;

use crate::store;

/// Look at, fix, back up and move stored sessions
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise session list
  vise session show +254700000001 --store redis://localhost
  vise session export | vise session import --store postgres://localhost/vise")]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
    #[arg(long, global = true, help = store::HELP, default_value = store::DEFAULT_PATH, env = "VISE_STORE", hide_env_values = true)]
    store: String,
}

#[derive(clap::Subcommand)]
enum Command {
    List(list::Args),
    Show(show::Args),
    /// End a session's dialog; its flags, language and data stay
    #[command(after_help = "Examples:\n  vise session reset +254700000001")]
    Reset(Id),
    /// Delete a session, with all its data
    #[command(after_help = "Examples:\n  vise session delete +254700000001")]
    Delete(Id),
    /// Move a record out of the way, so that its subscriber starts afresh; the record is kept
    #[command(
        after_help = "Examples:\n  vise session set-aside +254700000001\n  vise session list --aside"
    )]
    SetAside(Id),
    Create(create::Args),
    Export(export::Args),
    Import(import::Args),
}

#[derive(clap::Args)]
struct Id {
    /// The session id
    #[arg(value_parser = store::session_id)]
    id: String,
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let location = args.store.as_str();
    let existing = || {
        ensure!(
            !store::is_missing_folder(location),
            "there is no store at `{location}`; name one with --store"
        );
        store::open(location)
    };
    match args.command {
        Command::List(args) => list::run(&args, &*existing()?)?,
        Command::Show(args) => show::run(&args, &*existing()?)?,
        Command::Reset(Id { id }) => reset(&id, &*existing()?)?,
        Command::Delete(Id { id }) => ensure!(existing()?.delete(&id)?, no_session(&id)),
        Command::SetAside(Id { id }) => ensure!(existing()?.set_aside(&id)?, no_session(&id)),
        Command::Create(args) => create::run(&args, &*store::open(location)?)?,
        Command::Export(args) => export::run(&args, &*existing()?)?,
        Command::Import(args) => return import::run(&args, location),
    }
    Ok(ExitCode::SUCCESS)
}

fn reset(id: &str, store: &dyn Store) -> Result<()> {
    let stored = load(id, store)?;
    let mut record = decode(id, &stored)?;
    record.end_dialog();
    store.save(id, Some(stored.revision), record.encode()?)?;
    Ok(())
}

fn load(id: &str, store: &dyn Store) -> Result<Stored> {
    store.load(id)?.ok_or_else(|| no_session(id))
}

fn decode<'a>(id: &str, stored: &'a Stored) -> Result<Record<'a>> {
    Record::decode(&stored.record).map_err(|error| anyhow!("session {id:?}: {error}"))
}

fn no_session(id: &str) -> anyhow::Error {
    anyhow!("the store has no session {id:?}; `vise session list` shows the ids")
}

fn which_records(aside: bool) -> Records {
    if aside {
        Records::SetAside
    } else {
        Records::Live
    }
}

mod create;
mod delete;
mod export;
mod go_vise;
mod id;
mod import;
mod list;
mod progress;
mod set;
mod show;

use std::process::ExitCode;

use anyhow::Result;
use vise_admin::{Admin, Change, IfMissing};

use super::target::{IfNoStore, Target};
use id::Id;

/// Look at, fix, back up and move stored sessions
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise session list
  vise session show +254700000001 --store redis://localhost
  vise session reset +254700000001 --server http://127.0.0.1:8081
  vise session export | vise session import --store postgres://localhost/vise")]
pub(crate) struct Args {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    target: Target,
}

#[derive(clap::Subcommand)]
enum Command {
    List(list::Args),
    Show(show::Args),
    Set(set::Args),
    /// End a session's dialog; its flags, language and data stay
    #[command(after_help = "Examples:\n  vise session reset +254700000001")]
    Reset(Id),
    Delete(delete::Args),
    /// Move a record out of the way, so that its subscriber starts afresh; the record is kept
    #[command(
        after_help = "Examples:\n  vise session set-aside +254700000001\n  vise session list --aside"
    )]
    SetAside(Id),
    Create(create::Args),
    Export(export::Args),
    Import(import::Args),
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let target = &args.target;
    let on_existing =
        |command: &dyn Fn(&dyn Admin) -> Result<()>| target.run(IfNoStore::Fail, None, command);
    match &args.command {
        Command::List(args) => on_existing(&|admin| list::run(args, admin))?,
        Command::Show(args) => on_existing(&|admin| show::run(args, admin))?,
        Command::Set(args) => set::run(args, target)?,
        Command::Reset(Id { id }) => on_existing(&|admin| reset(id, admin))?,
        Command::Delete(args) => on_existing(&|admin| delete::run(args, admin))?,
        Command::SetAside(Id { id }) => on_existing(&|admin| Ok(admin.set_aside(id)?))?,
        Command::Create(args) => {
            target.run(IfNoStore::Create, None, |admin| create::run(args, admin))?
        }
        Command::Export(args) => on_existing(&|admin| export::run(args, admin))?,
        Command::Import(args) => return import::run(args, target),
    }
    Ok(ExitCode::SUCCESS)
}

fn reset(id: &str, admin: &dyn Admin) -> Result<()> {
    let mut change = Change::default();
    change.end_dialog = true;
    admin.change(id, &change, IfMissing::Fail)?;
    Ok(())
}

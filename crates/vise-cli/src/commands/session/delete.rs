use anyhow::Result;
use vise_admin::{Admin, Erase};

use super::id::Id;
use crate::terminal;

/// Delete a session, with all its data
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise session delete +254700000001
  vise session delete +254700000001 --submissions")]
pub(super) struct Args {
    #[command(flatten)]
    session: Id,
    /// Erase the subscriber's submissions to every form too
    #[arg(long)]
    submissions: bool,
}

pub(super) fn run(args: &Args, admin: &dyn Admin) -> Result<()> {
    if !args.submissions {
        admin.delete(&args.session.id, Erase::Session)?;
        return Ok(());
    }
    let deleted = admin.delete(&args.session.id, Erase::SessionAndSubmissions)?;
    terminal::note(format_args!(
        "erased {}",
        terminal::count(deleted.submissions, "submission")
    ));
    Ok(())
}

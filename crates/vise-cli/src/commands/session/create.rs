use std::path::PathBuf;

use anyhow::Result;
use vise_admin::{Admin, IfExists};
use vise_app::Network;
use vise_engine::Session;
use vise_transfer::Time;

use super::id::Id;
use crate::app::AppArgs;
use crate::spec::{self, Missing};
use crate::subscriber::take_over_call;
use crate::terminal;

/// Build a session from a short description, checked against the application
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise session create +254700000001 --spec rescue.toml -d shop

  # rescue.toml; every key is optional
  path = [\"root\", \"basket\"]
  flags = [\"member\"]
  language = \"swa\"
  values = { total = \"KES 120\" }
  data = { basket = \"maize\" }")]
pub(super) struct Args {
    #[command(flatten)]
    session: Id,
    #[command(flatten)]
    app: AppArgs,
    /// The description, in TOML
    #[arg(long, value_name = "FILE")]
    spec: PathBuf,
    /// If the session exists, damaged or not, set its record aside and take its place
    #[arg(long)]
    replace: bool,
}

pub(super) fn run(args: &Args, admin: &dyn Admin) -> Result<()> {
    let id = &args.session.id;
    let (_, engine) = args.app.load(Network::Off)?;
    let mut session = Session::new(id);
    spec::apply(&args.spec, &engine, &mut session, Missing::Refuse)?;

    // A server takes the dialog for one whose call has just dropped, and can offer to resume it.
    take_over_call(&mut session, "created-").last_seen_ms = Time::now().millis();
    let if_exists = if args.replace {
        IfExists::Replace
    } else {
        IfExists::Fail
    };
    if admin.create(id, &engine.encode(&session)?, if_exists)? {
        terminal::note("the old record is set aside; `vise session list --aside` shows it");
    }
    Ok(())
}

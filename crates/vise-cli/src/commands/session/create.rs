use std::path::PathBuf;
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::{Result, ensure};
use vise_app::Network;
use vise_engine::Session;
use vise_state::Record;
use vise_state::store::{Store, StoreError};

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
    session: super::Id,
    #[command(flatten)]
    app: AppArgs,
    /// The description, in TOML
    #[arg(long, value_name = "FILE")]
    spec: PathBuf,
    /// If the session exists, damaged or not, set its record aside and take its place
    #[arg(long)]
    replace: bool,
}

pub(super) fn run(args: &Args, store: &dyn Store) -> Result<()> {
    let id = &args.session.id;
    let (_, engine) = args.app.load(Network::Off)?;
    let mut session = Session::new(id);
    spec::apply(&args.spec, &engine, &mut session, Missing::Refuse)?;

    let (exists, old) = match store.load(id) {
        Err(StoreError::Damaged) => (true, None),
        loaded => loaded.map(|old| (old.is_some(), old))?,
    };
    ensure!(
        !exists || args.replace,
        "the session {id:?} exists; add --replace to set its record aside and take its place"
    );
    // What the server kept about earlier calls stops their requests from being applied again.
    session.call = old.and_then(|old| {
        Record::decode(&old.record)
            .ok()?
            .call()
            .cloned()
            .map(Box::new)
    });
    // A server takes the dialog for one whose call has just dropped, and can offer to resume it.
    take_over_call(&mut session, "created-").last_seen_ms = SystemTime::now()
        .duration_since(UNIX_EPOCH)?
        .as_millis()
        .try_into()?;
    let record = engine.encode(&session)?;
    if exists && store.set_aside(id)? {
        terminal::note("the old record is set aside; `vise session list --aside` shows it");
    }
    store.save(id, None, record)?;
    Ok(())
}

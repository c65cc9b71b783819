use std::path::PathBuf;

use anyhow::Result;
use vise_admin::{Change, IfMissing};
use vise_engine::Language;

use super::id::Id;
use crate::commands::target::{IfNoStore, Target};
use crate::terminal::usage_error;

/// Change a session's flags, data or language between two turns; it is created if need be
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise session set +254700000001 --reset locked --remove pin_tries -d shop
  vise session set +254700000001 --set paid --data receipt=RK71 --server http://127.0.0.1:8081")]
pub(super) struct Args {
    #[command(flatten)]
    session: Id,
    /// A flag to set, by name or number
    #[arg(long, value_name = "FLAG", value_delimiter = ',')]
    set: Vec<String>,
    /// A flag to clear
    #[arg(long, value_name = "FLAG", value_delimiter = ',')]
    reset: Vec<String>,
    /// A value to write to the subscriber's data
    #[arg(long, value_name = "KEY=VALUE")]
    data: Vec<String>,
    /// A key to remove from the data
    #[arg(long, value_name = "KEY")]
    remove: Vec<String>,
    /// The language, as an ISO 639 code, or `default`
    #[arg(long, value_name = "CODE")]
    language: Option<String>,
    /// End the open dialog too
    #[arg(long)]
    end_dialog: bool,
    /// The application's folder, for the names of flags; a server uses its own
    #[arg(short, long, value_name = "DIR")]
    dir: Option<PathBuf>,
}

pub(super) fn run(args: &Args, target: &Target) -> Result<()> {
    let change = args.change()?;
    let application = target.application(args.dir.as_deref())?;
    target.run(IfNoStore::Fail, application.as_ref(), |admin| {
        admin.change(&args.session.id, &change, IfMissing::Create)?;
        Ok(())
    })
}

impl Args {
    fn change(&self) -> Result<Change> {
        let mut change = Change::default();
        (change.set, change.reset) = (self.set.clone(), self.reset.clone());
        change.end_dialog = self.end_dialog;
        change.language = match self.language.as_deref() {
            None => None,
            Some("default") => Some(None),
            Some(code) => {
                let language = code.parse::<Language>();
                Some(Some(language.map_err(|error| {
                    usage_error(format!("--language: {error}"))
                })?))
            }
        };
        for entry in &self.data {
            // clap does not parse it, since its error would quote the value.
            let (key, value) = entry
                .split_once('=')
                .ok_or_else(|| usage_error("--data takes KEY=VALUE"))?;
            change.data.insert(key.to_owned(), Some(value.to_owned()));
        }
        for key in &self.remove {
            if let Some(Some(_)) = change.data.insert(key.clone(), None) {
                return Err(usage_error(format!(
                    "the key {key:?} is both written and removed; choose one"
                )));
            }
        }
        if change == Change::default() {
            return Err(usage_error(
                "there is nothing to change; give --set, --reset, --data, --remove, --language or --end-dialog",
            ));
        }
        Ok(change)
    }
}

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use vise_admin::Admin;
use vise_transfer::Records;

use super::progress::Progress;
use crate::commands::private_file;

/// Write every session and submission as JSON Lines, values and data included
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise session export -o backup.jsonl
  vise session export --store redis://localhost | gzip > backup.jsonl.gz")]
pub(super) struct Args {
    /// The file to write, which only you can read [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Export the records that were set aside instead
    #[arg(long)]
    aside: bool,
}

pub(super) fn run(args: &Args, admin: &dyn Admin) -> Result<()> {
    let records = if args.aside {
        Records::SetAside
    } else {
        Records::Live
    };
    let write = |out: &mut dyn Write| {
        let mut progress = Progress::new("exported");
        let summary = admin.export(records, out, &mut |event| progress.show(event))?;
        progress.finish(&summary, "");
        Ok(())
    };
    match private_file::named(args.output.as_deref()) {
        Some(path) => private_file::write(path, write),
        None => write(&mut io::stdout().lock()),
    }
}

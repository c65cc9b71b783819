use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result};
use vise_state::store::Store;
use vise_transfer::{Import, Summary};

use super::progress::Progress;

/// Read sessions from an export; those that the store already has are kept
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise session import backup.jsonl
  vise session export | vise session import --store redis://localhost")]
pub(super) struct Args {
    /// The file to read [default: standard input]
    file: Option<PathBuf>,
    /// Replace the sessions that the store already has
    #[arg(long)]
    overwrite: bool,
    /// Let the imported sessions expire after this many days without a call [default: never]
    #[arg(long, value_name = "DAYS", value_parser = clap::value_parser!(u32).range(1..))]
    retention_days: Option<u32>,
}

pub(super) fn run(args: &Args, store: &dyn Store) -> Result<ExitCode> {
    let export: Box<dyn Read> = match args.file.as_deref().filter(|path| *path != Path::new("-")) {
        Some(path) => Box::new(
            File::open(path).with_context(|| format!("`{}` cannot be read", path.display()))?,
        ),
        None => Box::new(io::stdin().lock()),
    };
    let retention = args
        .retention_days
        .map(|days| Duration::from_hours(24) * days);
    let mut progress = Progress::new("imported");
    let summary = Import::new(store)
        .overwrite(args.overwrite)
        .retention(retention)
        .read_export(export, &mut |event| progress.show(event))?;
    progress.finish(summary.written, &remarks(&summary));
    Ok(ExitCode::from(u8::from(summary.refused > 0)))
}

/// What follows the count of imported sessions.
fn remarks(summary: &Summary) -> String {
    let mut remarks = String::new();
    if summary.kept > 0 {
        remarks += &format!(
            "; kept {} that the store already had (--overwrite replaces them)",
            summary.kept
        );
    }
    if summary.refused > 0 {
        remarks += &format!("; refused {}", summary.refused);
    }
    remarks
}

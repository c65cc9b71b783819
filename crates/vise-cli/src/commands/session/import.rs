use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result};
use vise_transfer::go_vise::Source;
use vise_transfer::{Event, Summary};

use super::go_vise;
use super::progress::Progress;
use crate::commands::private_file;
use crate::commands::target::{IfNoStore, Target};

/// Read sessions from an export or from go-vise; those that the store already has are kept
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise session import backup.jsonl
  vise session export | vise session import --store redis://localhost
  vise session import --from-go-vise .state --dry-run
  vise session import --from-go-vise state.dump --from-go-vise postgres://localhost/ussd")]
pub(super) struct Args {
    /// The export to read [default: standard input]
    #[arg(conflicts_with = "from_go_vise")]
    file: Option<PathBuf>,
    /// Replace the sessions that the store already has
    #[arg(long)]
    overwrite: bool,
    /// Let the imported sessions expire after this many days without a call [default: never]
    #[arg(long, value_name = "DAYS", value_parser = clap::value_parser!(u32).range(1..))]
    retention_days: Option<u32>,
    /// Read, check and count everything, and write nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    go_vise: go_vise::Args,
}

enum Input {
    Export(Box<dyn Read>),
    GoVise(Vec<Source>),
}

pub(super) fn run(args: &Args, target: &Target) -> Result<ExitCode> {
    // The input is opened first, so that a mistyped name leaves no new store behind.
    let input = match args.go_vise.open_sources(target.store().as_deref())? {
        Some(sources) => Input::GoVise(sources),
        None => Input::Export(open_export(args.file.as_deref())?),
    };
    let if_no_store = if args.dry_run {
        IfNoStore::Pretend
    } else {
        IfNoStore::Create
    };
    let retention = args
        .retention_days
        .map(|days| Duration::from_hours(24) * days);
    let mut progress = Progress::new(if args.dry_run {
        "would import"
    } else {
        "imported"
    });
    let mut show = |event: Event<'_>| progress.show(event);
    let summary = target.run(if_no_store, None, |admin| {
        let import = admin
            .import()
            .overwrite(args.overwrite)
            .retention(retention)
            .dry_run(args.dry_run);
        Ok(match input {
            Input::Export(export) => import.read_export(export, &mut show)?,
            Input::GoVise(sources) => {
                import.read_go_vise(sources, args.go_vise.country_code, &mut show)?
            }
        })
    })?;
    progress.finish(&summary, &remarks(&summary));
    Ok(ExitCode::from(u8::from(summary.refused > 0)))
}

fn open_export(file: Option<&Path>) -> Result<Box<dyn Read>> {
    let Some(path) = private_file::named(file) else {
        return Ok(Box::new(io::stdin().lock()));
    };
    let file = File::open(path).with_context(|| format!("`{}` cannot be read", path.display()))?;
    Ok(Box::new(file))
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

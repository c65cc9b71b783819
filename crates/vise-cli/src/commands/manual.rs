use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use clap::CommandFactory;

/// Write a manual page for each command
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  vise manual ~/.local/share/man/man1
  man vise-serve")]
pub(crate) struct Args {
    /// The folder for the pages; it is made if need be
    folder: PathBuf,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    fs::create_dir_all(&args.folder)
        .and_then(|()| clap_mangen::generate_to(crate::Cli::command(), &args.folder))
        .with_context(|| format!("cannot write the pages to {}", args.folder.display()))?;
    Ok(ExitCode::SUCCESS)
}

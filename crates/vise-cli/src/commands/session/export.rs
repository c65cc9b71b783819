use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use vise_state::store::Store;

use super::progress::Progress;

/// Write every session as JSON Lines, values and data included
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

pub(super) fn run(args: &Args, store: &dyn Store) -> Result<()> {
    let Some(path) = args
        .output
        .as_deref()
        .filter(|path| *path != Path::new("-"))
    else {
        return write_all(args, store, io::stdout().lock());
    };
    // An earlier backup of that name stays until the new one is whole.
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let cannot_write = || format!("`{}` cannot be written", path.display());
    let file = tempfile::NamedTempFile::new_in(folder).with_context(cannot_write)?;
    write_all(args, store, &file)?;
    file.as_file().sync_all().with_context(cannot_write)?;
    file.persist(path).with_context(cannot_write)?;
    Ok(())
}

fn write_all(args: &Args, store: &dyn Store, out: impl Write) -> Result<()> {
    let mut progress = Progress::new("exported");
    let records = super::which_records(args.aside);
    let count = vise_transfer::export(store, records, out, &mut |event| progress.show(event))?;
    progress.finish(count, "");
    Ok(())
}

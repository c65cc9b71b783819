use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use vise_state::Record;
use vise_state::store::Store;

use super::line;
use super::progress::Progress;
use crate::terminal;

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
    let mut out = BufWriter::new(out);
    let mut progress = Progress::new("exported");
    // A reader that goes away has not got a backup, so this is an error like any other.
    let cut_short = |error: io::Error| anyhow::anyhow!("the export was cut short: {error}");
    super::each_record(store, args.aside, |id, bytes| {
        let record = Record::decode(bytes).map_err(|error| {
            terminal::note(format_args!(
                "warning: session {id:?} is exported as it is: {error}"
            ));
            bytes
        });
        writeln!(out, "{}", line::write(id, record)?).map_err(cut_short)?;
        progress.add_one();
        Ok(())
    })?;
    out.flush().map_err(cut_short)?;
    progress.say("");
    Ok(())
}

//! The options of `vise session import` that concern go-vise.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use vise_transfer::go_vise::{NameEncoding, Source};

#[derive(clap::Args)]
#[group(id = "go_vise")]
#[command(next_help_heading = "From go-vise")]
pub(super) struct Args {
    /// A store folder, a gdbm_dump file (- is standard input) or a postgres:// URL; give all that hold state or data
    #[arg(long, value_name = "SOURCE", num_args = 1..)]
    from_go_vise: Vec<PathBuf>,
    /// The server's `country_code`, for ids in national form such as 0700000001
    #[arg(long, value_name = "CODE", requires = "from_go_vise", value_parser = clap::value_parser!(u16).range(1..=999))]
    pub(super) country_code: Option<u16>,
    /// How folders write the names of data [default: worked out from the names]
    #[arg(long, value_name = "FORM", requires = "from_go_vise")]
    data_names: Option<DataNames>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum DataNames {
    Plain,
    Base64,
}

impl Args {
    /// The sources, if any were given. `store` is where the sessions will be written, unless a server has it.
    pub(super) fn open_sources(&self, store: Option<&str>) -> Result<Option<Vec<Source>>> {
        let encoding = self.data_names.map(|names| match names {
            DataNames::Plain => NameEncoding::Plain,
            DataNames::Base64 => NameEncoding::Base64,
        });
        let mut sources = Vec::new();
        for source in &self.from_go_vise {
            if let Some(store) = store {
                ensure!(
                    !is_inside(store, source),
                    "the store `{store}` is inside go-vise's folder, which is never written to; name another with --store"
                );
            }
            sources.push(open(source)?.data_names(encoding));
        }
        Ok(Some(sources).filter(|sources| !sources.is_empty()))
    }
}

/// No error repeats a URL, which may hold a password.
fn open(source: &Path) -> Result<Source> {
    let text = source.to_string_lossy();
    Ok(match text.split_once("://") {
        None if text == "-" => Source::gdbm_dump("standard input", io::stdin())?,
        None => Source::open(source)?,
        #[cfg(feature = "postgres")]
        Some(("postgres" | "postgresql", _)) => Source::postgres(&text)?,
        Some((scheme, _)) => bail!(
            "this vise cannot read go-vise from {scheme:?}; give a folder, a gdbm_dump file, \
             or a postgres:// URL, which needs the cargo feature of that name"
        ),
    })
}

/// Whether a sled store, which need not exist yet, would lie within a folder.
fn is_inside(store: &str, folder: &Path) -> bool {
    let is_sled = crate::store::is_missing_folder(store) || Path::new(store).exists();
    let (true, Ok(store), Ok(folder)) =
        (is_sled, std::path::absolute(store), folder.canonicalize())
    else {
        return false;
    };
    let existing = store.ancestors().find_map(|part| part.canonicalize().ok());
    existing.is_some_and(|existing| existing.starts_with(folder))
}

//! The folder on disk. Files are found by listing it, so no name from code ever becomes a path.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use vise_engine::{Problem, Source};

use crate::text::{self, TextError};

/// The most entries in an application's folder, or in one below it.
pub const MAX_FILES: usize = 250_000;

/// The most bytes that are read from one application.
pub const MAX_FOLDER_BYTES: usize = 64 * 1024 * 1024;

/// The entries of one folder, without editors' hidden and backup files.
#[derive(Clone, Debug, Default)]
pub(crate) struct Listing {
    pub(crate) files: BTreeSet<String>,
    pub(crate) folders: BTreeSet<String>,
    /// The files that are symbolic links.
    links: BTreeSet<String>,
}

/// Reads inside one application's folder. Paths are relative to it, with `/` between their parts.
#[derive(Debug)]
pub(crate) struct Files<'a> {
    root: &'a Path,
    pub(crate) top: &'a Listing,
    bytes_read: Cell<usize>,
}

impl Listing {
    pub(crate) fn read(folder: &Path) -> io::Result<Self> {
        let mut listing = Self::default();
        for (count, entry) in fs::read_dir(folder)?.enumerate() {
            if count == MAX_FILES {
                return Err(io::Error::other(format!("it has over {MAX_FILES} entries")));
            }
            let entry = entry?;
            let Some(name) = entry
                .file_name()
                .into_string()
                .ok()
                .filter(|name| !is_ignored(name))
            else {
                continue;
            };
            let kind = entry.file_type()?;
            if kind.is_symlink() {
                listing.links.insert(name.clone());
            }
            if kind.is_dir() || kind.is_symlink() && entry.path().is_dir() {
                listing.folders.insert(name);
            } else if kind.is_file() || kind.is_symlink() && entry.path().is_file() {
                listing.files.insert(name);
            }
        }
        Ok(listing)
    }
}

/// Whether a name is that of a hidden file, or of a backup or copy that an editor or file manager made.
pub fn is_ignored(name: &str) -> bool {
    let is_copy =
        name.contains(" - Copy") || name.contains(" copy") || name.starts_with("Copy of ");
    name.starts_with(['.', '#', '~']) || name.ends_with('~') || is_copy && name.contains('.')
}

impl<'a> Files<'a> {
    pub(crate) fn new(root: &'a Path, top: &'a Listing) -> Self {
        Self {
            root,
            top,
            bytes_read: Cell::new(0),
        }
    }

    pub(crate) fn list(&self, folder: &str) -> Result<Listing, Problem> {
        Listing::read(&self.confined(folder)?).map_err(|error| {
            Problem::error(format!("the folder cannot be read: {error}")).file(folder)
        })
    }

    pub(crate) fn bytes(&self, file: &str) -> Result<Vec<u8>, Problem> {
        let over_limit = || {
            let message = format!(
                "the application's files are over the limit of {MAX_FOLDER_BYTES} bytes; split it"
            );
            Problem::error(message).file(file)
        };
        if self.is_over_limit() {
            return Err(over_limit());
        }
        let opened = File::open(self.confined(file)?).map_err(TextError::from);
        let bytes = opened
            .and_then(text::read_bytes)
            .map_err(|error| error.in_file(file))?;
        self.bytes_read.set(self.bytes_read.get() + bytes.len());
        if self.is_over_limit() {
            Err(over_limit())
        } else {
            Ok(bytes)
        }
    }

    pub(crate) fn is_over_limit(&self) -> bool {
        self.bytes_read.get() > MAX_FOLDER_BYTES
    }

    pub(crate) fn source(&self, file: &str) -> Result<Source, Problem> {
        let text = text::decode(&self.bytes(file)?).map_err(|error| error.in_file(file))?;
        Ok(Source::new(text).file(file))
    }

    /// A file at the top that an application need not have.
    pub(crate) fn optional(&self, file: &str) -> Result<Option<Source>, Problem> {
        self.top
            .files
            .contains(file)
            .then(|| self.source(file))
            .transpose()
    }

    /// The full path, unless a symbolic link takes it outside the application.
    fn confined(&self, relative: &str) -> Result<PathBuf, Problem> {
        let path = self.root.join(relative);
        if !relative.contains('/') && !self.top.links.contains(relative) {
            return Ok(path);
        }
        match (path.canonicalize(), self.root.canonicalize()) {
            (Ok(target), Ok(root)) if target.starts_with(&root) => Ok(target),
            (Err(error), _) | (_, Err(error)) => Err(TextError::from(error).in_file(relative)),
            _ => Err(Problem::error(
                "this links outside the application folder; copy it in instead",
            )
            .file(relative)),
        }
    }
}

use std::fmt;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use super::collect::Collector;
use super::folder::{self, NameEncoding};
use super::gdbm::Dump;
use crate::error::TransferError;
use crate::utf8;

/// A go-vise store, open for reading. Nothing is ever written to it.
pub struct Source {
    /// For messages. It holds no password.
    name: String,
    layout: Layout,
}

enum Layout {
    Folder {
        path: PathBuf,
        data_names: Option<NameEncoding>,
    },
    Gdbm(Dump),
    #[cfg(feature = "postgres")]
    Postgres(Box<super::postgres::Table>),
}

impl Source {
    /// Opens a store folder in either mode, or a file that `gdbm_dump` wrote.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, TransferError> {
        let path = path.as_ref();
        let name = format!("`{}`", path.display());
        let failure = |error| TransferError::bad_source(&name, error);
        if !fs::metadata(path).map_err(failure)?.is_dir() {
            return Self::gdbm_dump(&name, File::open(path).map_err(failure)?);
        }
        let layout = Layout::Folder {
            path: path.to_owned(),
            data_names: None,
        };
        Ok(Self { name, layout })
    }

    /// Takes the text that `gdbm_dump` writes. Messages refer to it by `name`.
    pub fn gdbm_dump(name: &str, dump: impl Read + 'static) -> Result<Self, TransferError> {
        let dump = Dump::open(Box::new(utf8::reader(dump)));
        Ok(Self {
            layout: Layout::Gdbm(dump.map_err(|error| TransferError::bad_source(name, error))?),
            name: name.to_owned(),
        })
    }

    /// Connects with the options of a PostgreSQL session store, and finds the table `kv_vise`.
    /// Where several schemas have one, the option `schema=NAME` or else the search path chooses.
    #[cfg(feature = "postgres")]
    pub fn postgres(url: &str) -> Result<Self, TransferError> {
        let table = super::postgres::Table::open(url)?;
        Ok(Self {
            name: table.name(),
            layout: Layout::Postgres(Box::new(table)),
        })
    }

    /// Says how a folder's file names hold the names of data, which is otherwise worked out from
    /// the names themselves. Other sources have no modes, and ignore it.
    #[must_use]
    pub fn data_names(mut self, encoding: Option<NameEncoding>) -> Self {
        if let Layout::Folder { data_names, .. } = &mut self.layout {
            *data_names = encoding;
        }
        self
    }

    pub(super) fn read(self, collector: &mut Collector<'_, '_>) -> Result<(), TransferError> {
        collector.begin_source(self.name);
        match self.layout {
            Layout::Folder { path, data_names } => folder::read(&path, data_names, collector)?,
            Layout::Gdbm(dump) => dump.read(collector)?,
            #[cfg(feature = "postgres")]
            Layout::Postgres(table) => table.read(collector)?,
        }
        collector.end_source();
        Ok(())
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Source({})", self.name)
    }
}

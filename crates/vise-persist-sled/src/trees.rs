//! The sled database while it is open.

use std::ops::Bound;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use sled::{IVec, Tree};

use crate::folder::LOCK_POLL;

/// sled counts its cache in bytes on disk; in memory the same pages take several times as much.
const CACHE_BYTES: u64 = 16 * 1024 * 1024;
/// How often sled runs fsync: the window in which a power cut can lose answered writes.
const FSYNC_EVERY_MS: u64 = 500;
/// How long the threads of a database that was just dropped may take to let go of its file.
const CLOSE_GRACE: Duration = Duration::from_secs(10);

/// The trees of one opening of the database.
pub(crate) struct Trees {
    pub(crate) sessions: sled::Db,
    pub(crate) aside: Tree,
    pub(crate) submissions: Tree,
    pub(crate) counts: Tree,
    /// The readiness probe writes here.
    pub(crate) probe: Tree,
}

/// A range of keys.
pub(crate) type Range = (Bound<IVec>, Bound<IVec>);

impl Trees {
    pub(crate) fn open(path: &Path) -> sled::Result<Self> {
        let config = sled::Config::new()
            .path(path)
            .cache_capacity(CACHE_BYTES)
            .flush_every_ms(Some(FSYNC_EVERY_MS));
        let deadline = Instant::now() + CLOSE_GRACE;
        let sessions = loop {
            match config.open() {
                Err(error) if is_held(&error) && Instant::now() < deadline => {
                    thread::sleep(LOCK_POLL)
                }
                opened => break opened?,
            }
        };
        Ok(Self {
            aside: sessions.open_tree("aside")?,
            submissions: sessions.open_tree("submissions")?,
            counts: sessions.open_tree("counts")?,
            probe: sessions.open_tree("probe")?,
            sessions,
        })
    }

    /// Gives the write error that sled has met, if any. It keeps that until it is opened again.
    pub(crate) fn health(&self) -> sled::Result<()> {
        self.sessions.context.global_error()
    }
}

/// sled tells a held lock from other faults by its message alone.
pub(crate) fn is_held(error: &sled::Error) -> bool {
    matches!(error, sled::Error::Io(error) if error.to_string().contains("could not acquire lock"))
}

use std::collections::HashSet;
use std::error::Error;
use std::fs::File;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use vise_store::{LeaseTable, StoreError, Stored};

use crate::envelope::Envelope;
use crate::folder::{self, LOCK_POLL};

/// sled counts its cache in bytes on disk; in memory the same pages take several times as much.
const CACHE_BYTES: u64 = 16 * 1024 * 1024;
/// How often sled calls fsync: the window in which a power cut can lose answered writes.
const FSYNC_EVERY_MS: u64 = 500;
/// How long the threads of a database that was just dropped may take to let go of its file.
const CLOSE_GRACE: Duration = Duration::from_secs(10);
/// A key in the `aside` tree is the id and then this many bytes that tell its copies apart.
const ASIDE_SUFFIX_BYTES: usize = size_of::<u64>();

/// The open database, which any thread reads and only the writer's thread changes.
pub(crate) struct Database {
    pub(crate) path: PathBuf,
    pub(crate) sessions: sled::Db,
    pub(crate) aside: sled::Tree,
    locks: Mutex<Locks>,
    /// Last, so that the folder is unlocked after the database has closed.
    _folder_lock: File,
}

/// Who may touch which session now.
#[derive(Default)]
pub(crate) struct Locks {
    pub(crate) leases: LeaseTable,
    /// Sessions written and not yet flushed. No turn may build on, or answer from, such a write.
    pub(crate) unflushed: HashSet<String>,
}

impl Locks {
    pub(crate) fn lease(&mut self, id: &str, ttl: Duration) -> Option<u64> {
        if self.unflushed.contains(id) {
            return None;
        }
        self.leases.take(id, ttl)
    }
}

impl Database {
    pub(crate) fn open(path: &Path) -> Result<Self, StoreError> {
        let folder_lock = folder::claim(path)?;
        let sessions = open_sled(path)?;
        let aside = sessions.open_tree("aside");
        Ok(Self {
            path: path.to_owned(),
            aside: aside.map_err(|error| failure(path, error))?,
            sessions,
            locks: Mutex::default(),
            _folder_lock: folder_lock,
        })
    }

    pub(crate) fn locks(&self) -> MutexGuard<'_, Locks> {
        self.locks.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn failure(&self, cause: impl Into<Box<dyn Error + Send + Sync>>) -> StoreError {
        failure(&self.path, cause)
    }

    pub(crate) fn get(&self, id: &str) -> Result<Option<sled::IVec>, StoreError> {
        self.sessions.get(id).map_err(|error| self.failure(error))
    }

    pub(crate) fn load(&self, id: &str) -> Result<Option<Stored>, StoreError> {
        let value = self.get(id)?;
        let envelope = Envelope::live(value.as_deref())?;
        Ok(envelope.map(|found| Stored::new(found.revision, found.record.to_vec())))
    }

    pub(crate) fn scan(
        &self,
        visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        self.walk(&self.sessions, |key, value| {
            let record = match Envelope::decode(value) {
                Ok(envelope) if envelope.has_expired() => return ControlFlow::Continue(()),
                Ok(envelope) => envelope.record,
                Err(_) => &[],
            };
            visit(&String::from_utf8_lossy(key), record)
        })
    }

    pub(crate) fn scan_aside(
        &self,
        visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        self.walk(&self.aside, |key, value| {
            let id = &key[..key.len().saturating_sub(ASIDE_SUFFIX_BYTES)];
            visit(&String::from_utf8_lossy(id), value)
        })
    }

    fn walk(
        &self,
        tree: &sled::Tree,
        mut visit: impl FnMut(&[u8], &[u8]) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        for entry in tree {
            let (key, value) = entry.map_err(|error| self.failure(error))?;
            if visit(&key, &value).is_break() {
                break;
            }
        }
        Ok(())
    }
}

fn open_sled(path: &Path) -> Result<sled::Db, StoreError> {
    let config = sled::Config::new()
        .path(path)
        .cache_capacity(CACHE_BYTES)
        .flush_every_ms(Some(FSYNC_EVERY_MS));
    let deadline = Instant::now() + CLOSE_GRACE;
    loop {
        match config.open() {
            // sled tells a held lock from other faults by its message alone.
            Err(sled::Error::Io(error)) if error.to_string().contains("could not acquire lock") => {
                if Instant::now() >= deadline {
                    return Err(StoreError::Held { path: path.into() });
                }
                thread::sleep(LOCK_POLL);
            }
            opened => return opened.map_err(|error| failure(path, error)),
        }
    }
}

fn failure(path: &Path, cause: impl Into<Box<dyn Error + Send + Sync>>) -> StoreError {
    StoreError::backend(format!("the store at {path:?}"), cause)
}

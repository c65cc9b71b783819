use std::collections::HashSet;
use std::error::Error;
use std::fs::File;
use std::ops::{Bound, ControlFlow};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError, RwLock};
use std::time::Duration;

use sled::{IVec, Tree};
use vise_store::{LeaseTable, StoreError, Stored};

use crate::envelope::Envelope;
use crate::folder;
use crate::trees::{self, Range, Trees};

/// A key in the `aside` tree is the id and then this many bytes that tell its copies apart.
const ASIDE_SUFFIX_BYTES: usize = size_of::<u64>();
/// How many entries a scan reads at a time.
const PAGE: usize = 64;
/// sled trims its cache only after 16,384 look-ups, however large the pages that they read. So a scan
/// looks a key up again for each this many bytes of its value, or it would keep hundreds of MiB.
const BYTES_PER_LOOK_UP: usize = 256;
const EVERYTHING: Range = (Bound::Unbounded, Bound::Unbounded);

/// The database, which any thread reads and only the writer's thread changes, closes and reopens.
pub(crate) struct Database {
    pub(crate) path: PathBuf,
    /// The open trees, or the error for which they are closed.
    trees: RwLock<sled::Result<Trees>>,
    locks: Mutex<Locks>,
    /// It comes last, so that the folder is unlocked after the database has closed.
    _folder_lock: File,
}

/// Says which sessions are in use now.
#[derive(Default)]
pub(crate) struct Locks {
    pub(crate) leases: LeaseTable,
    /// Sessions written and not yet flushed. No turn may build on, or answer from, such a write.
    pub(crate) unflushed: HashSet<String>,
}

/// The order in which a scan goes through the keys.
#[derive(Clone, Copy)]
pub(crate) enum Order {
    Ascending,
    Descending,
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
        let trees = Trees::open(path).map_err(|error| {
            if trees::is_held(&error) {
                return StoreError::Held { path: path.into() };
            }
            failure(path, error)
        })?;
        Ok(Self {
            path: path.to_owned(),
            trees: RwLock::new(Ok(trees)),
            locks: Mutex::default(),
            _folder_lock: folder_lock,
        })
    }

    /// Runs `work` on the open trees. It must keep no handle to them, or they could not be reopened.
    pub(crate) fn with_trees<T>(
        &self,
        work: impl FnOnce(&Trees) -> sled::Result<T>,
    ) -> sled::Result<T> {
        let trees = self.trees.read().unwrap_or_else(PoisonError::into_inner);
        work(trees.as_ref().map_err(Clone::clone)?)
    }

    /// Does what `with_trees` does, and names the store in its error.
    pub(crate) fn read<T>(
        &self,
        work: impl FnOnce(&Trees) -> sled::Result<T>,
    ) -> Result<T, StoreError> {
        self.with_trees(work).map_err(|error| self.failure(error))
    }

    /// Closes the database after a write error, which also forgets every write that was not flushed.
    pub(crate) fn close(&self, cause: sled::Error) {
        self.replace_trees(Err(cause));
    }

    /// Opens the database again, and says whether that worked.
    pub(crate) fn reopen(&self) -> bool {
        let room = folder::check_room(&self.path, 0).map_err(sled::Error::Io);
        let trees = room.and_then(|()| Trees::open(&self.path));
        let is_open = trees.is_ok();
        self.replace_trees(trees);
        is_open
    }

    fn replace_trees(&self, new: sled::Result<Trees>) {
        let mut trees = self.trees.write().unwrap_or_else(PoisonError::into_inner);
        let old = std::mem::replace(&mut *trees, new);
        // Closing takes time, and readers should fail at once meanwhile.
        drop(trees);
        drop(old);
    }

    pub(crate) fn locks(&self) -> MutexGuard<'_, Locks> {
        self.locks.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn failure(&self, cause: impl Into<Box<dyn Error + Send + Sync>>) -> StoreError {
        failure(&self.path, cause)
    }

    pub(crate) fn load(&self, id: &str) -> Result<Option<Stored>, StoreError> {
        let value = self.read(|trees| trees.sessions.get(id))?;
        let envelope = Envelope::live(value.as_deref())?;
        Ok(envelope.map(|found| Stored::new(found.revision, found.record.to_vec())))
    }

    pub(crate) fn scan(
        &self,
        visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        self.walk(
            |trees| &trees.sessions,
            EVERYTHING,
            Order::Ascending,
            |key, value| {
                let record = match Envelope::decode(value) {
                    Ok(envelope) if envelope.has_expired() => return ControlFlow::Continue(()),
                    Ok(envelope) => envelope.record,
                    Err(_) => &[],
                };
                visit(&String::from_utf8_lossy(key), record)
            },
        )
    }

    pub(crate) fn scan_aside(
        &self,
        visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        self.walk(
            |trees| &trees.aside,
            EVERYTHING,
            Order::Ascending,
            |key, value| {
                let id = &key[..key.len().saturating_sub(ASIDE_SUFFIX_BYTES)];
                visit(&String::from_utf8_lossy(id), value)
            },
        )
    }

    /// Reads a page at a time, so that a slow visitor does not keep a failed database open.
    pub(crate) fn walk(
        &self,
        tree: fn(&Trees) -> &Tree,
        mut range: Range,
        order: Order,
        mut visit: impl FnMut(&IVec, &[u8]) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        loop {
            let page = self.read(|trees| {
                let entries = tree(trees).range(range.clone());
                let page: Vec<(IVec, IVec)> = match order {
                    Order::Ascending => entries.take(PAGE).collect::<sled::Result<_>>()?,
                    Order::Descending => entries.rev().take(PAGE).collect::<sled::Result<_>>()?,
                };
                for (key, value) in &page {
                    for _ in 0..value.len() / BYTES_PER_LOOK_UP {
                        tree(trees).get(key)?;
                    }
                }
                Ok(page)
            })?;
            let is_stopped = page.iter().any(|(key, value)| visit(key, value).is_break());
            match (page.get(PAGE - 1).filter(|_| !is_stopped), order) {
                (Some((last, _)), Order::Ascending) => range.0 = Bound::Excluded(last.clone()),
                (Some((last, _)), Order::Descending) => range.1 = Bound::Excluded(last.clone()),
                (None, _) => return Ok(()),
            }
        }
    }
}

fn failure(path: &Path, cause: impl Into<Box<dyn Error + Send + Sync>>) -> StoreError {
    StoreError::backend(format!("the store at {path:?}"), cause)
}

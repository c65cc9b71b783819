use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use futures_channel::oneshot;
use vise_store::StoreError;

use crate::database::Database;
use crate::group::Group;
use crate::sweep::Sweep;
use crate::trees::Trees;

/// The most writes that wait for one flush.
const MAX_GROUP: usize = 1024;
/// How often the database is checked for a write error, and a closed one is tried again.
const CHECK_EVERY: Duration = Duration::from_millis(500);

/// The thread that makes every write: it takes all that are waiting, flushes once, and answers.
pub(crate) struct Writer {
    database: Arc<Database>,
    running: Option<(Sender<Job>, JoinHandle<()>)>,
}

/// Makes its change in a group, unless the database is closed.
type Job = Box<dyn FnOnce(Option<&mut Group<'_>>) -> Answer + Send>;
/// Tells the caller its result, given that of the flush.
type Answer = Box<dyn FnOnce(Result<(), StoreError>)>;

impl Writer {
    pub(crate) fn spawn(database: Arc<Database>) -> Result<Self, StoreError> {
        let (jobs, queue) = mpsc::channel();
        let shared = Arc::clone(&database);
        let run = move || {
            let (running, stopped) = mpsc::channel();
            let database = &*shared;
            thread::scope(move |scope| {
                let watcher = thread::Builder::new().name("vise-sled-watch".into());
                if let Err(error) =
                    watcher.spawn_scoped(scope, move || wake_after_failure(database, &stopped))
                {
                    tracing::warn!(%error, "cannot watch the store for write errors");
                }
                serve(database, &queue);
                drop(running);
            });
        };
        let thread = thread::Builder::new().name("vise-sled".into()).spawn(run);
        let running = Some((jobs, thread.map_err(|error| database.failure(error))?));
        Ok(Self { database, running })
    }

    pub(crate) async fn write<T: Send + 'static>(
        &self,
        change: impl FnOnce(&mut Group<'_>) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<T, StoreError> {
        // A write does not wait in the queue while the database is being opened again.
        self.database.read(|_| Ok(()))?;
        let (reply, result) = oneshot::channel();
        let job: Job = Box::new(move |group| {
            let changed = group.map(change);
            Box::new(move |flushed| {
                if let Some(result) = flushed.err().map(Err).or(changed) {
                    drop(reply.send(result));
                }
            })
        });
        if let Some((jobs, _)) = &self.running {
            // A job that cannot be sent is dropped with its `reply`, which is noticed below.
            let _ = jobs.send(job);
        }
        let stopped = |_| Err(self.database.failure("its writer thread has stopped"));
        result.await.unwrap_or_else(stopped)
    }

    pub(crate) fn write_blocking<T: Send + 'static>(
        &self,
        change: impl FnOnce(&mut Group<'_>) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<T, StoreError> {
        pollster::block_on(self.write(change))
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if let Some((jobs, thread)) = self.running.take() {
            drop(jobs);
            let _ = thread.join();
        }
    }
}

fn serve(database: &Database, queue: &Receiver<Job>) {
    let mut sweep = Sweep::new();
    let mut reopen_at: Option<Instant> = None;
    loop {
        let first = match queue.recv_timeout(sweep.time_to_next_step().min(CHECK_EVERY)) {
            Err(RecvTimeoutError::Disconnected) => return,
            received => received.ok(),
        };
        let mut jobs = first.into_iter().chain(queue.try_iter()).take(MAX_GROUP);
        let mut answers = Vec::new();
        let flushed = database.with_trees(|trees| {
            let mut group = Group::new(database, trees);
            answers.extend(jobs.by_ref().map(|job| job(Some(&mut group))));
            if group.wrote_an_expiry {
                sweep.note_expiry_written();
            }
            if answers.is_empty() {
                trees.health()
            } else {
                group.flush()
            }
        });
        if let (Err(error), None) = (&flushed, reopen_at) {
            tracing::error!(%error, "cannot write to the store; it will be opened again");
            database.close(error.clone());
            reopen_at = Some(Instant::now());
        }
        database.locks().unflushed.clear();
        if flushed.is_err() {
            answers.extend(jobs.map(|job| job(None)));
        }
        for answer in answers {
            answer(flushed.clone().map_err(|error| database.failure(error)));
        }
        if reopen_at.is_some_and(|due| due <= Instant::now()) {
            reopen_at = (!database.reopen()).then(|| Instant::now() + CHECK_EVERY);
        }
        if sweep.time_to_next_step().is_zero() {
            sweep.postpone();
            let swept = database.with_trees(|trees| sweep.step(&trees.sessions));
            if let (Err(error), None) = (swept, reopen_at) {
                tracing::warn!(%error, "cannot remove expired sessions");
            }
        }
    }
}

/// sled can record a write error without waking a flush that waits for that write. Another flush
/// sees the error, and wakes it.
fn wake_after_failure(database: &Database, stopped: &Receiver<()>) {
    let wake = |trees: &Trees| trees.health().or_else(|_| trees.sessions.flush().map(drop));
    while stopped.recv_timeout(CHECK_EVERY) == Err(RecvTimeoutError::Timeout) {
        let _ = database.with_trees(wake);
    }
}

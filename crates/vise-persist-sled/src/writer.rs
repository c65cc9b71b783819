use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};

use futures_channel::oneshot;
use vise_store::StoreError;

use crate::database::Database;
use crate::group::Group;
use crate::sweep::Sweep;

/// The most writes that wait for one flush.
const MAX_GROUP: usize = 1024;

/// The thread that makes every write: it takes all that are waiting, flushes once, and answers.
pub(crate) struct Writer {
    database: Arc<Database>,
    running: Option<(Sender<Job>, JoinHandle<()>)>,
}

type Job = Box<dyn FnOnce(&mut Group<'_>) -> Answer + Send>;
/// Tells the caller its result, given that of the flush.
type Answer = Box<dyn FnOnce(Result<(), StoreError>)>;

impl Writer {
    pub(crate) fn spawn(database: Arc<Database>) -> Result<Self, StoreError> {
        let (jobs, queue) = mpsc::channel();
        let shared = Arc::clone(&database);
        let thread = thread::Builder::new()
            .name("vise-sled".into())
            .spawn(move || serve(&shared, &queue))
            .map_err(|error| database.failure(error))?;
        let running = Some((jobs, thread));
        Ok(Self { database, running })
    }

    pub(crate) async fn write<T: Send + 'static>(
        &self,
        change: impl FnOnce(&mut Group<'_>) -> Result<T, StoreError> + Send + 'static,
    ) -> Result<T, StoreError> {
        let (reply, result) = oneshot::channel();
        let job: Job = Box::new(move |group| {
            let changed = change(group);
            Box::new(move |flushed| drop(reply.send(flushed.and(changed))))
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
    loop {
        match queue.recv_timeout(sweep.time_to_next_step()) {
            Ok(first) => {
                let mut group = Group::new(database);
                let jobs = std::iter::once(first).chain(queue.try_iter());
                let answers: Vec<_> = jobs.take(MAX_GROUP).map(|job| job(&mut group)).collect();
                if group.wrote_an_expiry {
                    sweep.note_expiry_written();
                }
                let flushed = group.flush();
                for answer in answers {
                    answer(flushed.clone().map_err(|error| database.failure(error)));
                }
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        if sweep.time_to_next_step().is_zero()
            && let Err(error) = sweep.step(&database.sessions)
        {
            tracing::warn!(%error, "cannot remove expired sessions");
        }
    }
}

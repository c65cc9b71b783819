//! One subscriber's session in the store: take the lease and read, then write and give the lease up.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::{Instant, sleep, timeout_at};
use vise_engine::{Engine, Error, Session};
use vise_state::RecordError;
use vise_store::{Acquired, Lease, StoreError, Stored};

use crate::context::Context;
use crate::outcome::TurnError;
use crate::settings::Settings;

/// How far a lease outlasts the last moment at which its write is waited for.
const LEASE_MARGIN: Duration = Duration::from_millis(500);

/// The first and the longest pause between tries for a lease that another turn holds.
const LEASE_POLL: (Duration, Duration) = (Duration::from_millis(2), Duration::from_millis(100));

#[derive(Clone, Copy)]
pub(crate) struct Storage<'a> {
    pub(crate) context: &'a Context,
    pub(crate) engine: &'a Engine,
    pub(crate) subscriber: &'a str,
    /// The moment at which handlers are given up. The store is waited for a little longer.
    pub(crate) deadline: Instant,
}

impl Storage<'_> {
    /// After an error, no lease is held.
    pub(crate) async fn read(&self) -> Result<(Lease, Session), TurnError> {
        let (lease, stored) = self.acquire().await?;
        match self.engine.decode(self.subscriber, stored.as_ref()) {
            Ok(session) => Ok((lease, session)),
            Err(error) => {
                self.release_later(lease);
                Err(record_error(error))
            }
        }
    }

    /// Stores the forms that the session has saved, and then the session. The lease is given up either way.
    pub(crate) async fn write(
        &self,
        lease: Lease,
        session: &mut Session,
        retention: Option<Duration>,
    ) -> Result<(), TurnError> {
        let store = &self.context.store;
        let write = async {
            let record = self.engine.encode(session).map_err(record_error)?;
            for saved in std::mem::take(&mut session.saved_forms) {
                let submission = saved
                    .encode()
                    .map_err(|error| TurnError::Record(error.to_string()))?;
                self.in_time(store.submit(&submission)).await?;
            }
            self.in_time(store.commit(&lease, record, retention)).await
        };
        write
            .await
            .map(drop)
            .inspect_err(|_| self.release_later(lease))
    }

    /// A failure does not matter, since the lease expires anyway.
    pub(crate) async fn release(&self, lease: Lease) {
        let _ = self.in_time(self.context.store.release(&lease)).await;
    }

    /// A store that has just failed must not hold up the error screen.
    pub(crate) fn release_later(&self, lease: Lease) {
        let store = Arc::clone(&self.context.store);
        tokio::spawn(async move {
            tokio::time::timeout(Settings::STORE_GRACE, store.release(&lease)).await
        });
    }

    /// Waits past the deadline, since the holder may be this very request, whose reply is worth having.
    async fn acquire(&self) -> Result<(Lease, Option<Stored>), TurnError> {
        let term = self.context.settings.deadline + Settings::STORE_GRACE + LEASE_MARGIN;
        let (mut pause, longest) = LEASE_POLL;
        loop {
            match self
                .in_time(self.context.store.acquire(self.subscriber, term))
                .await?
            {
                Acquired::Granted { lease, stored } => return Ok((lease, stored)),
                Acquired::Busy if Instant::now() + pause + longest >= self.store_deadline() => {
                    return Err(TurnError::Busy);
                }
                Acquired::Busy => sleep(pause).await,
            }
            pause = longest.min(pause * 2);
        }
    }

    async fn in_time<T>(
        &self,
        work: impl Future<Output = Result<T, StoreError>>,
    ) -> Result<T, TurnError> {
        match timeout_at(self.store_deadline(), work).await {
            Ok(Err(StoreError::Damaged)) => Err(TurnError::Record(StoreError::Damaged.to_string())),
            Ok(done) => done.map_err(TurnError::Store),
            Err(_) => Err(TurnError::StoreSilent),
        }
    }

    /// The last moment at which the store's answer is waited for.
    fn store_deadline(&self) -> Instant {
        self.deadline + Settings::STORE_GRACE
    }
}

fn record_error(error: Error) -> TurnError {
    TurnError::Record(match error {
        Error::Record { cause, .. } => RecordError::to_string(&cause),
        other => other.to_string(),
    })
}

//! One request against the store: take the lease and read, answer, then write and give the lease up.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use tokio::time::{Instant, sleep, timeout_at};
use vise_engine::{Engine, Error, Session};
use vise_state::RecordError;
use vise_state::store::{Acquired, Lease, StoreError, Stored};

use crate::call::{self, Clock, Reply, Request, Trouble, Verdict};
use crate::server::Shared;

/// How long past the deadline the store may take to write. With the default deadline, that leaves
/// half a second of a gateway's ten.
pub(crate) const STORE_GRACE: Duration = Duration::from_millis(1500);

/// How far a lease outlasts the last moment at which its write is waited for.
const LEASE_MARGIN: Duration = Duration::from_millis(500);

/// The first and the longest pause between tries for a lease that another turn holds.
const LEASE_POLL: (Duration, Duration) = (Duration::from_millis(2), Duration::from_millis(100));

/// Handlers do not start with less than this part of the deadline left: they would be cut short.
const LEAST_SHARE: u32 = 8;

/// Answers a request, with `_fault` if nothing better can be had in time.
pub(crate) async fn exchange(
    shared: &Shared,
    engine: &Engine,
    request: &Request<'_>,
    arrived: Instant,
) -> Reply {
    let deadline = arrived + shared.config.deadline;
    let exchange = Exchange {
        shared,
        engine,
        request,
        deadline,
        limit: deadline + STORE_GRACE,
    };
    let (lease, stored) = match exchange.acquire().await {
        Ok(granted) => granted,
        Err(trouble) => return exchange.fail(&trouble, None),
    };
    let mut session = match engine.decode(&request.subscriber, stored.as_ref()) {
        Ok(session) => session,
        Err(error) => {
            exchange.release_later(lease);
            return exchange.fail(&record_trouble(error), None);
        }
    };
    drop(stored);
    match exchange.answer(&lease, &mut session, arrived).await {
        Ok(reply) => reply,
        Err(trouble) => {
            exchange.release_later(lease);
            exchange.fail(&trouble, Some(&session))
        }
    }
}

struct Exchange<'a> {
    shared: &'a Shared,
    engine: &'a Engine,
    request: &'a Request<'a>,
    /// When handlers are given up.
    deadline: Instant,
    /// When the store is.
    limit: Instant,
}

impl Exchange<'_> {
    /// Waits past the deadline, since the holder may be this very request, whose reply is worth having.
    async fn acquire(&self) -> Result<(Lease, Option<Stored>), Trouble> {
        let term = self.shared.config.deadline + STORE_GRACE + LEASE_MARGIN;
        let (mut pause, longest) = LEASE_POLL;
        loop {
            let asked = self.shared.store.acquire(&self.request.subscriber, term);
            match self.in_time(asked).await? {
                Acquired::Granted { lease, stored } => return Ok((lease, stored)),
                Acquired::Busy if Instant::now() + pause + longest >= self.limit => {
                    return Err(Trouble::Busy);
                }
                Acquired::Busy => sleep(pause).await,
            }
            pause = longest.min(pause * 2);
        }
    }

    async fn answer(
        &self,
        lease: &Lease,
        session: &mut Session,
        arrived: Instant,
    ) -> Result<Reply, Trouble> {
        let Self {
            shared,
            engine,
            request,
            deadline,
            ..
        } = *self;
        let (config, now) = (&shared.config, Instant::now());
        let since_1970 = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let clock = Clock {
            arrived,
            arrived_ms: since_1970.saturating_sub(now - arrived).as_millis() as u64,
            deadline,
        };
        let verdict = Verdict::of(request, session, config, clock.arrived_ms);
        if verdict.may_run_handlers() && now + config.deadline / LEAST_SHARE > deadline {
            return Err(Trouble::NoTimeLeft);
        }
        let (reply, outcome) = call::answer(shared, engine, request, session, verdict, clock).await;
        if let Some(trouble) = &outcome.trouble {
            self.report(trouble);
        }
        if outcome.is_changed {
            let record = engine.encode(session).map_err(record_trouble)?;
            self.in_time(shared.store.commit(lease, record, config.retention))
                .await?;
        } else {
            // The reply is right whether or not this works, and the lease expires anyway.
            let _ = self.in_time(shared.store.release(lease)).await;
        }
        shared
            .metrics
            .record(request, verdict, &outcome, engine.application());
        Ok(reply)
    }

    async fn in_time<T>(
        &self,
        work: impl Future<Output = Result<T, StoreError>>,
    ) -> Result<T, Trouble> {
        match timeout_at(self.limit, work).await {
            Ok(Err(StoreError::Damaged)) => Err(Trouble::Record(StoreError::Damaged.to_string())),
            Ok(done) => done.map_err(Trouble::Store),
            Err(_) => Err(Trouble::StoreSilent),
        }
    }

    /// A store that has just failed must not hold up the error screen.
    fn release_later(&self, lease: Lease) {
        let store = Arc::clone(&self.shared.store);
        tokio::spawn(async move { tokio::time::timeout(STORE_GRACE, store.release(&lease)).await });
    }

    #[cold]
    fn fail(&self, trouble: &Trouble, session: Option<&Session>) -> Reply {
        self.report(trouble);
        Reply::fault(self.engine.application(), session)
    }

    #[cold]
    fn report(&self, trouble: &Trouble) {
        self.shared.metrics.fault(trouble);
        let (gateway, call) = (
            self.request.gateway.name.as_str(),
            self.request.call_id.unwrap_or(""),
        );
        match trouble {
            // The operator needs the number to mend the record, and at no other time.
            Trouble::Record(_) => tracing::error!(
                gateway,
                call,
                session = self.request.subscriber,
                "{trouble}"
            ),
            _ => tracing::error!(gateway, call, "{trouble}"),
        }
    }
}

fn record_trouble(error: Error) -> Trouble {
    Trouble::Record(match error {
        Error::Record { cause, .. } => RecordError::to_string(&cause),
        other => other.to_string(),
    })
}

//! One request against the store: take the lease and read, answer, then write and give the lease up.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use tokio::time::{Instant, sleep, timeout_at};
use vise_engine::{Engine, Error, Session};
use vise_state::RecordError;
use vise_store::{Acquired, Lease, StoreError, Stored};

use crate::advance::{self, Clock};
use crate::context::Context;
use crate::incoming::Incoming;
use crate::metrics::GatewayMetrics;
use crate::outcome::TurnError;
use crate::reply::Reply;
use crate::settings::Settings;
use crate::verdict::{self, Verdict};

/// How far a lease outlasts the last moment at which its write is waited for.
const LEASE_MARGIN: Duration = Duration::from_millis(500);

/// The first and the longest pause between tries for a lease that another turn holds.
const LEASE_POLL: (Duration, Duration) = (Duration::from_millis(2), Duration::from_millis(100));

/// Handlers do not start with less than this part of the deadline left: they would be cut short.
const LEAST_SHARE: u32 = 8;

/// Answers a request, with `_fault` if nothing better can be had in time.
pub(crate) async fn exchange(
    context: &Context,
    engine: &Engine,
    incoming: &Incoming<'_>,
    gateway_metrics: &GatewayMetrics,
    arrived: Instant,
) -> Reply {
    let deadline = arrived + context.settings.deadline;
    let exchange = Exchange {
        context,
        engine,
        incoming,
        gateway_metrics,
        deadline,
        store_deadline: deadline + Settings::STORE_GRACE,
    };
    let (lease, stored) = match exchange.acquire().await {
        Ok(granted) => granted,
        Err(error) => return exchange.fail(&error, None),
    };
    let mut session = match engine.decode(&incoming.subscriber, stored.as_ref()) {
        Ok(session) => session,
        Err(error) => {
            exchange.release_later(lease);
            return exchange.fail(&record_error(error), None);
        }
    };
    drop(stored);
    match exchange.answer(&lease, &mut session, arrived).await {
        Ok(reply) => reply,
        Err(error) => {
            exchange.release_later(lease);
            exchange.fail(&error, Some(&session))
        }
    }
}

struct Exchange<'a> {
    context: &'a Context,
    engine: &'a Engine,
    incoming: &'a Incoming<'a>,
    gateway_metrics: &'a GatewayMetrics,
    /// The moment at which handlers are given up.
    deadline: Instant,
    /// The last moment at which the store's answer is waited for.
    store_deadline: Instant,
}

impl Exchange<'_> {
    /// Waits past the deadline, since the holder may be this very request, whose reply is worth having.
    async fn acquire(&self) -> Result<(Lease, Option<Stored>), TurnError> {
        let term = self.context.settings.deadline + Settings::STORE_GRACE + LEASE_MARGIN;
        let (mut pause, longest) = LEASE_POLL;
        loop {
            let asked = self.context.store.acquire(&self.incoming.subscriber, term);
            match self.in_time(asked).await? {
                Acquired::Granted { lease, stored } => return Ok((lease, stored)),
                Acquired::Busy if Instant::now() + pause + longest >= self.store_deadline => {
                    return Err(TurnError::Busy);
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
    ) -> Result<Reply, TurnError> {
        let Self {
            context,
            engine,
            incoming,
            deadline,
            ..
        } = *self;
        let (settings, now) = (&context.settings, Instant::now());
        let since_1970 = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let clock = Clock {
            arrived,
            arrived_ms: since_1970.saturating_sub(now - arrived).as_millis() as u64,
            deadline,
        };
        let verdict = Verdict::of(incoming, session, settings, clock.arrived_ms);
        if verdict.may_run_handlers() && now + settings.deadline / LEAST_SHARE > deadline {
            return Err(TurnError::NoTimeLeft);
        }
        self.warn_of_dropped_text(verdict, session);
        let (reply, outcome) =
            advance::answer(context, engine, incoming, session, verdict, clock).await;
        if let Some(error) = &outcome.error {
            self.report(error);
        }
        if outcome.is_changed {
            let record = engine.encode(session).map_err(record_error)?;
            self.in_time(context.store.commit(lease, record, settings.retention))
                .await?;
        } else {
            // The reply is right whether or not this works, and the lease expires anyway.
            let _ = self.in_time(context.store.release(lease)).await;
        }
        context.metrics.record(
            self.gateway_metrics,
            verdict,
            &outcome,
            engine.application(),
        );
        Ok(reply)
    }

    /// A gateway that is wrongly taken for cumulative loses its inputs, and only the log can say so.
    fn warn_of_dropped_text(&self, verdict: Verdict, session: &Session) {
        let Incoming {
            request, gateway, ..
        } = *self.incoming;
        let Some(call) = session
            .call
            .as_deref()
            .filter(|call| verdict::is_live(call))
        else {
            return;
        };
        let what = match verdict {
            _ if !request.kind.is_cumulative() || self.incoming.is_bare_opening => return,
            Verdict::Skip | Verdict::Late => {
                "does not continue the last one, so its input was dropped"
            }
            // A new answer of the same length looks just like this, since no text is kept to compare.
            Verdict::Repeat if call.requests > 0 && !request.text.contains('*') => {
                "is no longer than the last one, so it was taken for a repeat"
            }
            _ => return,
        };
        tracing::warn!(
            gateway,
            call = request.call_id.unwrap_or(""),
            "a request's text {what}; if this gateway sends only the latest input, describe it with `input = \"latest\"`"
        );
    }

    async fn in_time<T>(
        &self,
        work: impl Future<Output = Result<T, StoreError>>,
    ) -> Result<T, TurnError> {
        match timeout_at(self.store_deadline, work).await {
            Ok(Err(StoreError::Damaged)) => Err(TurnError::Record(StoreError::Damaged.to_string())),
            Ok(done) => done.map_err(TurnError::Store),
            Err(_) => Err(TurnError::StoreSilent),
        }
    }

    /// A store that has just failed must not hold up the error screen.
    fn release_later(&self, lease: Lease) {
        let store = Arc::clone(&self.context.store);
        tokio::spawn(async move {
            tokio::time::timeout(Settings::STORE_GRACE, store.release(&lease)).await
        });
    }

    #[cold]
    fn fail(&self, error: &TurnError, session: Option<&Session>) -> Reply {
        self.report(error);
        Reply::fault(self.engine.application(), session)
    }

    #[cold]
    fn report(&self, error: &TurnError) {
        self.context.metrics.fault(error);
        let (gateway, call) = (
            self.incoming.gateway,
            self.incoming.request.call_id.unwrap_or(""),
        );
        match error {
            // The operator needs the number to repair the record, and at no other time.
            TurnError::Record(_) => {
                tracing::error!(gateway, call, session = self.incoming.subscriber, "{error}")
            }
            _ => tracing::error!(gateway, call, "{error}"),
        }
    }
}

fn record_error(error: Error) -> TurnError {
    TurnError::Record(match error {
        Error::Record { cause, .. } => RecordError::to_string(&cause),
        other => other.to_string(),
    })
}

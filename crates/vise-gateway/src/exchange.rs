//! One request from end to end: read the session, judge the request, carry it out, and store the result.

use std::time::Duration;

use tokio::time::Instant;
use vise_engine::{Engine, Session};
use vise_store::Lease;

use crate::abandon;
use crate::advance;
use crate::clock::Clock;
use crate::context::Context;
use crate::incoming::Incoming;
use crate::metrics::GatewayMetrics;
use crate::outcome::TurnError;
use crate::reply::Reply;
use crate::storage::Storage;
use crate::verdict::{self, Verdict};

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
    let clock = Clock::new(arrived, arrived + context.settings.deadline);
    let storage = Storage {
        context,
        engine,
        subscriber: &incoming.subscriber,
        deadline: clock.deadline,
    };
    let exchange = Exchange {
        context,
        engine,
        incoming,
        gateway_metrics,
        storage,
        clock,
    };
    let (lease, mut session) = match storage.read().await {
        Ok(read) => read,
        Err(error) => return exchange.fail(&error, None),
    };
    let reply = exchange.answer(lease, &mut session).await;
    reply.unwrap_or_else(|error| exchange.fail(&error, Some(&session)))
}

struct Exchange<'a> {
    context: &'a Context,
    engine: &'a Engine,
    incoming: &'a Incoming<'a>,
    gateway_metrics: &'a GatewayMetrics,
    storage: Storage<'a>,
    clock: Clock,
}

impl Exchange<'_> {
    /// The lease is given up whatever happens.
    async fn answer(&self, mut lease: Lease, session: &mut Session) -> Result<Reply, TurnError> {
        let Self {
            context,
            engine,
            incoming,
            storage,
            clock,
            ..
        } = *self;
        let settings = &context.settings;
        let mut verdict = Verdict::of(incoming, session, settings, clock.arrived_ms);
        let is_abandoning = abandon::is_owed(engine, session)
            && advance::leaves_dialog(context, engine, incoming, session, verdict, clock);
        if is_abandoning {
            // A subscriber who is dialling keeps half of the time for the new dialog.
            let kept = if verdict == Verdict::HangUp {
                Duration::ZERO
            } else {
                settings.deadline / 2
            };
            // The future is boxed, so that the usual request is not larger for it.
            (lease, *session) = Box::pin(abandon::run(
                storage,
                lease,
                session.clone(),
                clock.deadline - kept,
            ))
            .await?;
            verdict = Verdict::of(incoming, session, settings, clock.arrived_ms);
        }
        if verdict.may_run_handlers()
            && Instant::now() + settings.deadline / LEAST_SHARE > clock.deadline
        {
            if is_abandoning {
                storage.write(lease, session, settings.retention).await?;
            } else {
                storage.release_later(lease);
            }
            return Err(TurnError::NoTimeLeft);
        }
        self.warn_of_dropped_text(verdict, session);
        let (reply, outcome) =
            advance::answer(context, engine, incoming, session, verdict, clock).await;
        if let Some(error) = &outcome.error {
            self.report(error);
        }
        if outcome.is_changed || is_abandoning {
            storage.write(lease, session, settings.retention).await?;
            if engine.has_handler(Engine::ABANDONED) {
                let due = abandon::is_owed(engine, session)
                    .then(|| Instant::now().checked_add(settings.idle_timeout));
                context.idle.set(&incoming.subscriber, due.flatten());
            }
        } else {
            storage.release(lease).await;
        }
        context
            .metrics
            .record(self.gateway_metrics, verdict, &outcome);
        context.counts.add(outcome.counts);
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

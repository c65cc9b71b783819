//! What `/metrics` shows. Label values come from the application and the settings, never from a request.

use std::sync::{Mutex, MutexGuard, PoisonError};

use prometheus_client::encoding::text::encode;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::{Metric, Registry};

use crate::outcome::{Outcome, TurnError};
use crate::verdict::Verdict;

/// The buckets are in seconds. The last two tell a turn that met the default deadline from one that missed it.
const LATENCY_BUCKETS: [f64; 13] = [
    0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 0.5, 1.0, 2.5, 8.0, 10.0,
];

type Label = [(&'static str, String); 1];
type Counters = Family<Label, Counter>;

pub(crate) struct Metrics {
    registry: Mutex<Registry>,
    turns: Counters,
    latency: Family<Label, Histogram, fn() -> Histogram>,
    unapplied: Counters,
    handler_failures: Counters,
    faults: Counters,
    ended: Counters,
    abandoned: Counters,
    refused: Counters,
    resumed: Counter,
    in_flight: Gauge,
}

/// A gateway's own series, looked up once so that a turn need not.
#[derive(Clone)]
pub(crate) struct GatewayMetrics {
    turns: Counter,
    pub(crate) latency: Histogram,
}

impl Metrics {
    pub(crate) fn new() -> Self {
        let mut registry = Registry::with_prefix("vise");
        let mut counters = |name: &str, help: &str| {
            let family = Counters::default();
            registry.register(name, help, family.clone());
            family
        };
        let metrics = Self {
            turns: counters("turns", "Requests that were applied and stored"),
            unapplied: counters(
                "requests_unapplied",
                "Requests that were answered without being applied",
            ),
            handler_failures: counters("handler_failures", "Invocations of handlers that failed"),
            faults: counters(
                "faults",
                "Requests that went wrong and got the _fault screen",
            ),
            ended: counters("dialogs_ended", "Dialogs that reached a last screen"),
            abandoned: counters(
                "dialogs_abandoned",
                "Dialogs that the subscriber left unfinished",
            ),
            refused: counters(
                "requests_refused",
                "Requests and connections that were turned away",
            ),
            latency: Family::new_with_constructor(|| Histogram::new(LATENCY_BUCKETS)),
            resumed: Counter::default(),
            in_flight: Gauge::default(),
            registry: Mutex::new(registry),
        };
        metrics.register(
            "turn_duration_seconds",
            "From a request's head to its reply",
            metrics.latency.clone(),
        );
        metrics.register(
            "dialogs_resumed",
            "Offers to resume that were taken",
            metrics.resumed.clone(),
        );
        metrics.register(
            "turns_in_flight",
            "Requests being answered",
            metrics.in_flight.clone(),
        );
        metrics
    }

    pub(crate) fn register(&self, name: &str, help: &str, metric: impl Metric) {
        self.registry().register(name, help, metric);
    }

    fn registry(&self) -> MutexGuard<'_, Registry> {
        self.registry.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn of_gateway(&self, name: &str) -> GatewayMetrics {
        let label = label("gateway", name);
        GatewayMetrics {
            turns: self.turns.get_or_create_owned(&label),
            latency: self.latency.get_or_create_owned(&label),
        }
    }

    /// Counts what a request did, once the store has it.
    pub(crate) fn record(&self, gateway: &GatewayMetrics, verdict: Verdict, outcome: &Outcome) {
        match verdict {
            Verdict::Open | Verdict::Reopen | Verdict::Input { .. } => {
                gateway.turns.inc();
            }
            Verdict::Repeat => count(&self.unapplied, "reason", "repeat"),
            Verdict::Late | Verdict::Stale => count(&self.unapplied, "reason", "late"),
            Verdict::Skip => count(&self.unapplied, "reason", "skipped"),
            Verdict::HangUp | Verdict::Ignore | Verdict::Status { .. } => {}
        }
        if let Some(node) = &outcome.ended_at {
            count(&self.ended, "node", node);
        }
        if let Some(node) = &outcome.abandoned_at {
            count(&self.abandoned, "node", node);
        }
        if outcome.is_resumed {
            self.resumed.inc();
        }
    }

    pub(crate) fn handler_failed(&self, symbol: &str) {
        count(&self.handler_failures, "symbol", symbol);
    }

    pub(crate) fn fault(&self, error: &TurnError) {
        let cause = match error {
            TurnError::Fault(_) => "application",
            TurnError::Panic => "panic",
            TurnError::Deadline => "deadline",
            TurnError::Busy | TurnError::NoTimeLeft => "busy",
            TurnError::Store(_) | TurnError::StoreSilent => "store",
            TurnError::Record(_) => "record",
        };
        count(&self.faults, "cause", cause);
    }

    pub(crate) fn refused(&self, reason: &str) {
        count(&self.refused, "reason", reason);
    }

    pub(crate) fn encode(&self, in_flight: usize) -> String {
        self.in_flight.set(in_flight as i64);
        let mut text = String::new();
        // Writing to a string cannot fail.
        let _ = encode(&mut text, &self.registry());
        text
    }
}

fn count(family: &Counters, name: &'static str, value: &str) {
    family.get_or_create(&label(name, value)).inc();
}

/// Bytecode can name a node anything, and the encoder escapes nothing.
fn label(name: &'static str, value: &str) -> Label {
    [(
        name,
        value.replace(|c: char| matches!(c, '"' | '\\') || c.is_control(), "_"),
    )]
}

//! What a service does between requests.

use std::sync::{Arc, Weak};
use std::time::Duration;

use futures_util::StreamExt;
use tokio::task::spawn_blocking;
use tokio::time::{Instant, sleep};
use vise_store::StoreError;

use crate::abandon;
use crate::clock::now_ms;
use crate::context::Context;
use crate::outcome::TurnError;
use crate::storage::Storage;

/// How often the screens' counts are written. A server that is killed loses those since the last time.
const FLUSH_INTERVAL: Duration = Duration::from_secs(2);

/// How often old submissions are removed, unless their retention is shorter.
const EXPIRY_INTERVAL: Duration = Duration::from_secs(60);

/// How often dialogs are looked at for their idle time-out.
const IDLE_INTERVAL: Duration = Duration::from_millis(500);

/// The most `_abandoned` handlers that time-outs run at once.
const MAX_ABANDONING: usize = 64;

/// How long after a store's failure an idle dialog is looked at again.
const IDLE_RETRY: Duration = Duration::from_secs(10);

/// Starts tasks that end when the service is dropped.
pub(crate) fn start(context: &Arc<Context>) {
    tokio::spawn(every(FLUSH_INTERVAL, Arc::downgrade(context), flush_counts));
    tokio::spawn(every(
        IDLE_INTERVAL,
        Arc::downgrade(context),
        abandon_idle_dialogs,
    ));
    if let Some(retention) = context.settings.results_retention {
        let interval = retention.clamp(IDLE_INTERVAL, EXPIRY_INTERVAL);
        let expire = move |context| expire_submissions(context, retention);
        tokio::spawn(every(interval, Arc::downgrade(context), expire));
    }
}

async fn every<F: Future<Output = ()>>(
    interval: Duration,
    context: Weak<Context>,
    work: impl Fn(Arc<Context>) -> F,
) {
    while let Some(context) = context.upgrade() {
        work(context).await;
        sleep(interval).await;
    }
}

pub(crate) async fn flush_counts(context: Arc<Context>) {
    if let Ok(Err(error)) = spawn_blocking(move || context.counts.flush(&*context.store)).await {
        tracing::warn!("the screens' counts were not written, and wait in memory: {error}");
    }
}

async fn expire_submissions(context: Arc<Context>, retention: Duration) {
    let before_ms =
        now_ms().saturating_sub(u64::try_from(retention.as_millis()).unwrap_or(u64::MAX));
    match spawn_blocking(move || context.store.expire_submissions(before_ms)).await {
        Ok(Ok(_) | Err(StoreError::Unsupported(_))) | Err(_) => {}
        Ok(Err(error)) => tracing::warn!("old submissions were not removed: {error}"),
    }
}

async fn abandon_idle_dialogs(context: Arc<Context>) {
    let due = futures_util::stream::iter(context.idle.take_due());
    // Each has a task of its own, so that a handler that computes holds up no other.
    let start = |subscriber| {
        let task = tokio::spawn(abandon_idle_dialog(Arc::clone(&context), subscriber));
        async { drop(task.await) }
    };
    due.for_each_concurrent(MAX_ABANDONING, start).await;
}

async fn abandon_idle_dialog(context: Arc<Context>, subscriber: String) {
    let retry = || {
        context
            .idle
            .set(&subscriber, Some(Instant::now() + IDLE_RETRY))
    };
    let Some(_slot) = context.take_slot() else {
        return retry();
    };
    let (engine, deadline) = (context.engine(), Instant::now() + context.settings.deadline);
    let storage = Storage {
        context: &context,
        engine: &engine,
        subscriber: &subscriber,
        deadline,
    };
    if let Err(error) = abandon::after_silence(storage).await {
        tracing::warn!("an idle dialog could not be closed: {error}");
        if !matches!(error, TurnError::Record(_)) {
            retry();
        }
    }
}

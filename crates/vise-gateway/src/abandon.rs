//! Runs `_abandoned` at most once for a dialog.

use std::mem::swap;
use std::panic::AssertUnwindSafe;
use std::pin::pin;
use std::time::Duration;

use futures_util::FutureExt;
use tokio::time::{Instant, timeout_at};
use vise_engine::{Engine, Failure, Session};
use vise_store::Lease;

use crate::clock::now_ms;
use crate::counts::is_unfinished;
use crate::outcome::TurnError;
use crate::run::phone_call;
use crate::storage::Storage;
use crate::verdict::silence;

/// Whether `_abandoned` must run if the subscriber leaves now.
pub(crate) fn is_owed(engine: &Engine, session: &Session) -> bool {
    is_unfinished(session)
        && session.call.as_ref().is_some_and(|call| !call.is_abandoned)
        && engine.has_handler(Engine::ABANDONED)
}

/// Runs the handler until `deadline`, and gives a new lease with the session that the caller must write.
///
/// The store learns that it has run before it does, so that a crash cannot make it run twice.
pub(crate) async fn run(
    storage: Storage<'_>,
    lease: Lease,
    mut left: Session,
    deadline: Instant,
) -> Result<(Lease, Session), TurnError> {
    phone_call(&mut left).is_abandoned = true;
    let retention = remaining_retention(storage, &left);
    storage.write(lease, &mut left, retention).await?;
    let (lease, mut session) = storage.read().await?;
    // An operator may have erased the subscriber between the two leases.
    if session.revision.is_none() {
        return Ok((lease, session));
    }
    // Another request may have moved the session on, too. The handler gets the dialog that was left.
    swap_dialogs(&mut session, &mut left);
    let result = {
        let handler = pin!(
            storage
                .engine
                .abandon(&mut session, Some(deadline.into_std()))
        );
        timeout_at(
            deadline,
            AssertUnwindSafe(storage.context.workers.run(handler)).catch_unwind(),
        )
        .await
    };
    swap_dialogs(&mut session, &mut left);
    let failure = match result {
        Ok(Ok(outcome)) => outcome.err(),
        Ok(Err(_)) => Some(Failure::because("it panicked")),
        Err(_) => Some(Failure::because("it had not finished at its deadline")),
    };
    if let Some(failure) = failure {
        storage.context.metrics.handler_failed(Engine::ABANDONED);
        tracing::warn!(
            symbol = Engine::ABANDONED,
            "a handler failed with {failure}"
        );
    }
    Ok((lease, session))
}

/// Runs the handler for a subscriber whose timer is due, unless they have been heard from since.
pub(crate) async fn after_silence(storage: Storage<'_>) -> Result<(), TurnError> {
    let context = storage.context;
    let (lease, session) = storage.read().await?;
    let call = session
        .call
        .as_deref()
        .filter(|_| is_owed(storage.engine, &session));
    let time_left = call.map(|call| {
        context
            .settings
            .idle_timeout
            .checked_sub(silence(call, now_ms()))
    });
    match time_left {
        Some(None) => {
            let (lease, mut session) = run(storage, lease, session, storage.deadline).await?;
            if session.revision.is_some() {
                let retention = remaining_retention(storage, &session);
                return storage.write(lease, &mut session, retention).await;
            }
            storage.release(lease).await;
        }
        Some(Some(time_left)) => {
            // Another server has taken a turn since, and may die before its own timer is due.
            context
                .idle
                .set(storage.subscriber, Some(Instant::now() + time_left));
            storage.release(lease).await;
        }
        None => storage.release(lease).await,
    }
    Ok(())
}

/// Retention counts from the subscriber's last turn, but the record must outlast the handler.
fn remaining_retention(storage: Storage<'_>, session: &Session) -> Option<Duration> {
    let settings = &storage.context.settings;
    let silence = session
        .call
        .as_deref()
        .map(|call| silence(call, now_ms()))
        .unwrap_or_default();
    let retention = settings.retention?;
    Some(
        retention
            .saturating_sub(silence)
            .max(settings.deadline.min(retention)),
    )
}

fn swap_dialogs(one: &mut Session, other: &mut Session) {
    swap(&mut one.dialog, &mut other.dialog);
    swap(&mut one.path, &mut other.path);
    swap(&mut one.call, &mut other.call);
}

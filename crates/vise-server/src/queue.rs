use std::future::poll_fn;
use std::task::Poll;

/// Sends the task to the back of its worker's queue.
///
/// With this on both sides of a turn, a busy worker reads all of its requests, takes all of their
/// turns, and then writes all of the replies. Each part's code stays in the processor's caches
/// meanwhile, where a system call between two turns would push it out.
///
/// tokio's `yield_now` will not do: no other worker can take over a task that waits there, so it
/// would wait for a slow handler.
pub(crate) async fn let_others_run() {
    let mut has_waited = false;
    poll_fn(|context| {
        if std::mem::replace(&mut has_waited, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}

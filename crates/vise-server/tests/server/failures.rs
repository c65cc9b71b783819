//! Handlers, stores and gateways that fail in the middle of a turn.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::time::{Instant, timeout};
use vise_engine::{MemoryStore, Settings, Store};
use vise_state::store::{Acquired, Lease, LeaseStore, Revision, StoreError, StoreFuture, Stored};

use crate::rig::{NUMBER, Rig, con, end};
use crate::shop::{FAULT, HOME, shop};

const GATEWAY_LIMIT: Duration = Duration::from_secs(10);

#[tokio::test]
async fn a_panic_or_a_fault_ends_the_dialog_in_the_subscribers_language() {
    for (input, cause) in [("7", "panic"), ("8", "application")] {
        let rig = Rig::new("");
        assert_eq!(rig.walk("a", &["3", input]).await, "END Samahani.");
        assert_eq!(rig.dial("a", &format!("3*{input}")).await, "END Samahani.");
        assert_eq!(rig.session().data.get("panics").is_some(), cause == "panic");
        assert!(rig.dial("b", "").await.starts_with("CON Duka"));
        rig.assert_metric(&format!(r#"vise_faults_total{{cause="{cause}"}} 1"#))
            .await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_turn_is_finished_and_stored_after_the_gateway_disconnects() {
    let rig = Rig::new("");
    rig.dial("a", "").await;
    timeout(Duration::from_secs(1), rig.dial("a", "5"))
        .await
        .unwrap_err();
    rig.server.drain().await;
    assert_eq!(rig.session().turns, 2);
    assert_eq!(rig.dial("a", "5").await, "CON first?");
    assert_eq!(rig.invoked(), ["slow(5)"]);
}

#[tokio::test(start_paused = true)]
async fn a_repeat_waits_as_long_as_the_turn_takes() {
    let rig = Rig::new("");
    assert_eq!(
        tokio::join!(rig.dial("a", "5"), rig.dial("a", "5")),
        (con("first?"), con("first?"))
    );
    assert_eq!(rig.invoked(), ["slow(5)"]);
}

#[tokio::test(start_paused = true)]
async fn handlers_do_not_start_when_the_wait_for_the_lease_took_their_time() {
    let rig = Rig::new("");
    let second = async {
        tokio::time::sleep(Duration::from_millis(1)).await;
        rig.dial("b", "1*a").await
    };
    assert_eq!(
        tokio::join!(rig.dial("a", "6"), second),
        (end(FAULT), end(FAULT))
    );
    assert_eq!(rig.invoked(), ["stuck(6)"]);
}

#[tokio::test(start_paused = true)]
async fn a_lease_that_is_never_given_up_gives_an_error_screen_in_time() {
    let rig = Rig::new("");
    rig.store
        .acquire(NUMBER, Duration::from_secs(3600))
        .await
        .unwrap();
    assert_eq!(
        timeout(GATEWAY_LIMIT, rig.dial("a", "")).await.unwrap(),
        end(FAULT)
    );
    rig.assert_metric(r#"vise_faults_total{cause="busy"} 1"#)
        .await;
}

#[tokio::test]
async fn a_damaged_record_is_never_overwritten() {
    let rig = Rig::new("");
    rig.store
        .save(NUMBER, None, b"\x01 no record".to_vec())
        .unwrap();
    for call in ["a", "b"] {
        assert_eq!(rig.dial(call, "").await, end(FAULT));
        rig.hang_up(call).await;
    }
    assert_eq!(rig.record(), b"\x01 no record");
    rig.assert_metric(r#"vise_faults_total{cause="record"} 4"#)
        .await;
}

#[tokio::test(start_paused = true)]
async fn a_store_that_hangs_gives_an_error_screen_in_time() {
    for (condition, text) in [
        (Condition::Silent, ""),
        (Condition::SilentOnWrite, ""),
        (Condition::SilentOnWrite, "6"),
    ] {
        let (rig, store) = faulty();
        *store.condition.lock().unwrap() = condition;
        let start = Instant::now();
        assert_eq!(rig.dial("a", text).await, end(FAULT));
        assert!(start.elapsed() < GATEWAY_LIMIT);
        assert_eq!(rig.get("/readyz").await.0, 503);
        rig.assert_metric(r#"vise_faults_total{cause="store"} 1"#)
            .await;
    }
}

#[tokio::test]
async fn a_turn_that_was_not_stored_is_not_answered_and_is_tried_again_with_the_same_key() {
    let (rig, store) = faulty();
    for text in ["1*a", "1*a*b"] {
        *store.condition.lock().unwrap() = Condition::FailsOnWrite;
        assert_eq!(rig.get("/readyz").await.0, 503);
        assert_eq!(rig.dial("a", text).await, end(FAULT));
        *store.condition.lock().unwrap() = Condition::Working;
        assert_eq!(rig.get("/readyz").await.0, 200);
        assert!(rig.dial("a", text).await.starts_with("CON"));
    }
    let keys = rig.keys();
    assert!(
        keys[0] == keys[1] && keys[1] != keys[2] && keys[2] == keys[3],
        "{keys:?}"
    );
    assert_eq!(rig.dial("b", "").await, con(HOME));
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Condition {
    #[default]
    Working,
    Silent,
    SilentOnWrite,
    FailsOnWrite,
}

#[derive(Default)]
struct FaultyStore {
    inner: MemoryStore,
    condition: Mutex<Condition>,
}

fn faulty() -> (Rig, Arc<FaultyStore>) {
    let store = Arc::new(FaultyStore::default());
    (
        Rig::on(store.clone(), shop(Settings::default()), Default::default()),
        store,
    )
}

impl FaultyStore {
    fn apply_condition<'a, T: Send + 'a>(
        &self,
        is_write: bool,
        work: StoreFuture<'a, T>,
    ) -> StoreFuture<'a, T> {
        match (*self.condition.lock().unwrap(), is_write) {
            (Condition::Silent, _) | (Condition::SilentOnWrite, true) => {
                Box::pin(std::future::pending())
            }
            (Condition::FailsOnWrite, true) => {
                Box::pin(async { Err(StoreError::backend("the store", "the disk is full")) })
            }
            _ => work,
        }
    }
}

impl LeaseStore for FaultyStore {
    fn acquire<'a>(&'a self, id: &'a str, ttl: Duration) -> StoreFuture<'a, Acquired> {
        self.apply_condition(false, self.inner.acquire(id, ttl))
    }

    fn commit<'a>(
        &'a self,
        lease: &'a Lease,
        record: Vec<u8>,
        kept: Option<Duration>,
    ) -> StoreFuture<'a, Revision> {
        self.apply_condition(true, self.inner.commit(lease, record, kept))
    }

    fn release<'a>(&'a self, lease: &'a Lease) -> StoreFuture<'a, ()> {
        self.apply_condition(false, self.inner.release(lease))
    }

    fn ping(&self) -> StoreFuture<'_, ()> {
        self.apply_condition(true, self.inner.ping())
    }
}

impl Store for FaultyStore {
    fn load(&self, id: &str) -> Result<Option<Stored>, StoreError> {
        self.inner.load(id)
    }

    fn save(
        &self,
        id: &str,
        expected: Option<Revision>,
        record: Vec<u8>,
    ) -> Result<Revision, StoreError> {
        self.inner.save(id, expected, record)
    }

    fn delete(&self, id: &str) -> Result<bool, StoreError> {
        self.inner.delete(id)
    }

    fn scan(
        &self,
        visit: &mut dyn FnMut(&str, &[u8]) -> ControlFlow<()>,
    ) -> Result<(), StoreError> {
        self.inner.scan(visit)
    }
}

#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod hosts;
mod libpq;
mod outages;
mod pooler;
mod security;
mod tables;

use std::thread;
use std::time::{Duration, Instant};

use pollster::block_on;
use vise_persist_postgres::{PostgresStore, Reader};
use vise_store::{Acquired, LeaseStore, Store, StoreError, Submission, SubmissionId, contract};
use vise_testkit::{Postgres, Proxy};

/// A timeout that a loaded machine does not reach.
const PATIENT: &str = "timeout_ms=60000";

fn connect(postgres: &Postgres, options: &str) -> PostgresStore {
    PostgresStore::connect(&format!("{}?{PATIENT}&{options}", postgres.url())).unwrap()
}

fn connect_through(proxy: &Proxy, options: &str) -> PostgresStore {
    let url = format!(
        "postgres://vise@127.0.0.1:{}/postgres?{options}",
        proxy.port()
    );
    PostgresStore::connect(&url).unwrap()
}

async fn turn(store: &PostgresStore, id: &str) -> Result<(), StoreError> {
    let Acquired::Granted { lease, .. } = store.acquire(id, Duration::MAX).await? else {
        return Err(StoreError::Busy);
    };
    store.commit(&lease, b"turn".to_vec(), None).await.map(drop)
}

fn submission(id: u128) -> Submission {
    Submission::new(
        "survey",
        SubmissionId(id),
        1000,
        "+254700000001",
        b"yes".into(),
    )
}

fn wait_until(done: impl Fn() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !done() {
        assert!(Instant::now() < deadline, "waited a minute");
        thread::sleep(Duration::from_millis(100));
    }
}

#[test]
fn keeps_the_contract_within_its_pool() {
    let postgres = Postgres::new().unwrap();
    let store = connect(&postgres, "pool_size=3");
    contract::check(&store).unwrap();
    contract::check_results(&store).unwrap();
    assert_eq!(postgres.backends().unwrap(), 3);
}

#[test]
fn a_turn_is_two_round_trips() {
    let postgres = Postgres::new().unwrap();
    let proxy = Proxy::new(postgres.port()).unwrap();
    let store = connect_through(&proxy, PATIENT);
    // The first prepares its statements, and a sweep can fall in one of the others.
    let round_trips = ["a", "a", "b", "b", "c"].map(|id| {
        let before = proxy.round_trips();
        block_on(turn(&store, id)).unwrap();
        proxy.round_trips() - before
    });
    let twos = round_trips.iter().filter(|&&count| count == 2).count();
    assert!(twos >= 3, "{round_trips:?}");
}

#[test]
fn blocking_methods_work_inside_a_runtime() {
    let postgres = Postgres::new().unwrap();
    let task = async {
        let store = connect(&postgres, "");
        turn(&store, "a").await.unwrap();
        // More operations than a tokio task's budget allows without yielding.
        assert!((0..300).all(|_| store.load("a").unwrap().is_some()));
    };
    let mut builder = tokio::runtime::Builder::new_current_thread();
    builder.build().unwrap().block_on(task);
}

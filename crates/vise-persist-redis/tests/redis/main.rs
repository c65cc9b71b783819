#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod cluster;
mod layout;
mod outages;
mod refusals;
mod security;

use std::thread::sleep;
use std::time::{Duration, Instant};

use pollster::block_on;
use vise_persist_redis::RedisStore;
use vise_store::{
    Acquired, CountBatch, Lease, LeaseStore, ScreenCounts, Store, StoreError, Submission,
    SubmissionId, contract,
};
use vise_testkit::{Proxy, Redis, RedisCluster};

/// Connects with a timeout that a loaded machine does not reach.
fn connect(url: &str) -> RedisStore {
    let joint = if url.contains('?') { '&' } else { '?' };
    RedisStore::connect(&format!("{url}{joint}timeout_ms=60000")).unwrap()
}

fn lease(store: &RedisStore, id: &str) -> Result<Lease, StoreError> {
    match block_on(store.acquire(id, Duration::MAX))? {
        Acquired::Granted { lease, .. } => Ok(lease),
        Acquired::Busy => Err(StoreError::Busy),
    }
}

fn turn(store: &RedisStore, id: &str) -> Result<(), StoreError> {
    block_on(store.commit(&lease(store, id)?, b"turn".to_vec(), None)).map(drop)
}

fn submission(id: u128) -> Submission {
    Submission::new("survey", SubmissionId(id), 1000, "+254", b"yes".into())
}

fn wait_until(mut done: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !done() {
        assert!(Instant::now() < deadline, "waited a minute");
        sleep(Duration::from_millis(50));
    }
}

fn both_versions() -> [Redis; 2] {
    [Redis::new().unwrap(), Redis::version_6().unwrap()]
}

#[test]
fn one_server_keeps_the_contract() {
    for redis in both_versions() {
        let store = connect(&redis.url());
        contract::check(&store).unwrap();
        contract::check_results(&store).unwrap();
    }
}

#[test]
fn a_cluster_keeps_the_contract_and_spreads_the_sessions() {
    let mut cluster = RedisCluster::new().unwrap();
    let store = connect(&cluster.url());
    contract::check(&store).unwrap();
    contract::check_results(&store).unwrap();
    // An id that starts with a brace must not empty the hash tag.
    for id in ["}", "{}", "}{"] {
        turn(&store, id).unwrap();
    }
    for node in cluster.nodes() {
        assert!(node.cli(&["dbsize"]).unwrap().parse::<u32>().unwrap() > 500);
    }
}

#[test]
fn a_turn_is_two_round_trips() {
    let redis = Redis::new().unwrap();
    let proxy = Proxy::new(redis.port()).unwrap();
    let store = connect(&format!("redis://127.0.0.1:{}", proxy.port()));
    turn(&store, "teaches the scripts").unwrap();
    let before = proxy.round_trips();
    for id in ["new", "new", "other"] {
        turn(&store, id).unwrap();
    }
    assert_eq!(proxy.round_trips() - before, 6);
}

#[test]
fn prefixes_and_databases_keep_applications_apart() {
    let redis = Redis::new().unwrap();
    for end in ["", "?prefix=vise:a", "?prefix=v", "/1"] {
        let store = connect(&(redis.url() + end));
        store.scan(&mut |id, _| panic!("{end} sees {id}")).unwrap();
        store.save("a", None, vec![1]).unwrap();
        assert!(store.add_submission(&submission(1)).unwrap());
    }
}

#[test]
fn blocking_methods_work_inside_a_runtime() {
    let redis = Redis::new().unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread().build();
    runtime.unwrap().block_on(async {
        let store = connect(&redis.url());
        // More operations than a tokio task's budget allows without yielding.
        for number in 0..300 {
            store.save(&number.to_string(), None, vec![1]).unwrap();
        }
        store.ping().await.unwrap();
    });
}

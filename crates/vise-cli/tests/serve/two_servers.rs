//! Servers that share a store are one server to a gateway.

use std::net::SocketAddr;
use std::time::Duration;

use vise_testkit::{Postgres, Proxy, Redis, RedisCluster};

use crate::backend::Backend;
use crate::client::{Sent, dial};
use crate::process::App;

const TEXTS: [&str; 3] = ["", "50", "50*4321"];
const SUBSCRIBERS: usize = 5;

/// Gives each screen of two calls by each subscriber, and each call of a handler.
fn converse(stores: &[&str], copies: usize) -> (Vec<String>, Vec<String>) {
    let backend = Backend::new(Duration::from_millis(10));
    let app = App::payment(backend.address);
    let servers: Vec<_> = stores
        .iter()
        .map(|store| app.serve(&["--store", store]))
        .collect();
    let mut addresses = servers.iter().map(|server| server.address).cycle();
    let mut screens = Vec::new();
    for (subscriber, call) in
        (0..SUBSCRIBERS).flat_map(|subscriber| [(subscriber, 1), (subscriber, 2)])
    {
        for text in TEXTS {
            let send = |address: SocketAddr| Sent::dial(address, subscriber, call, text).unwrap();
            let at_once: Vec<_> = addresses.by_ref().take(copies).map(send).collect();
            let mut replies: Vec<_> = at_once.into_iter().map(Sent::screen).collect();
            replies.dedup();
            screens.extend(replies);
        }
    }
    (screens, backend.seen("idempotency_key"))
}

fn two_servers_match_one(store: &str) {
    let alone = converse(&["memory:"], 1);
    assert_eq!(
        alone.0[..3],
        ["CON greet. Amount?", "CON amount. PIN?", "END pay"]
    );
    assert_eq!(alone.1.len(), SUBSCRIBERS * 2 * TEXTS.len());
    // An odd number of copies, so that the servers take turns to be asked first.
    assert_eq!(converse(&[store, store], 5), alone);
}

#[test]
fn on_redis() {
    two_servers_match_one(&Redis::new().unwrap().url());
}

#[test]
fn on_redis_cluster() {
    two_servers_match_one(&RedisCluster::new().unwrap().url());
}

#[test]
fn on_postgres() {
    two_servers_match_one(&Postgres::new().unwrap().url());
}

#[test]
fn a_turn_or_a_repeat_is_two_round_trips() {
    let redis = Redis::new().unwrap();
    let proxy = Proxy::new(redis.port()).unwrap();
    let app = App::counter();
    let server = app.serve(&["--store", &format!("redis://127.0.0.1:{}", proxy.port())]);
    let converse =
        |subscriber| ["", "1", "1", "1*1"].map(|text| dial(server.address, subscriber, 1, text));
    // Redis learns the scripts.
    converse(1);
    let before = proxy.round_trips();
    assert_eq!(converse(2), ["CON 1", "CON 2", "CON 2", "CON 3"]);
    assert_eq!(proxy.round_trips() - before, 8);
}

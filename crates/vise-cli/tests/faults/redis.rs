use vise_testkit::{Proxy, Redis, RedisCluster};

use crate::service::{Service, TIMEOUT};

/// Beside its connection to a node, a server can have one that requests are still leaving.
const CONNECTIONS_PER_NODE: usize = 3;

fn set_full(redis: &Redis, is_full: bool) {
    redis
        .cli(&[
            "config",
            "set",
            "maxmemory",
            if is_full { "1" } else { "0" },
        ])
        .unwrap();
}

fn set_killed(redis: &mut Redis, is_killed: bool) {
    if is_killed {
        redis.stop()
    } else {
        redis.start()
    }
    .unwrap();
}

fn one_server(mut redis: Redis, successor: Redis) {
    let (folder, name) = (
        tempfile::tempdir().unwrap(),
        Proxy::new(redis.port()).unwrap(),
    );
    let url = format!("redis://127.0.0.1:{}?{TIMEOUT}", name.port());
    let service = Service::start(folder.path(), &url, CONNECTIONS_PER_NODE);
    service.survives("frozen", |on| redis.set_frozen(on).unwrap());
    service.survives("killed", |on| set_killed(&mut redis, on));
    service.survives("full", |on| set_full(&redis, on));
    service.survives("silent", |on| name.set_silent(on));

    successor.follow(&redis).unwrap();
    // FAILOVER waits for the replica to catch up, so it loses nothing.
    assert_eq!(redis.cli(&["failover"]).unwrap(), "OK");
    service.expect_outage("demoted", || {});
    name.redirect(successor.port());
    service.expect_whole("demoted");
}

#[test]
fn on_redis() {
    one_server(Redis::new().unwrap(), Redis::new().unwrap());
}

#[test]
fn on_redis_6() {
    one_server(Redis::version_6().unwrap(), Redis::version_6().unwrap());
}

#[test]
fn on_a_cluster() {
    let (folder, mut cluster) = (tempfile::tempdir().unwrap(), RedisCluster::new().unwrap());
    let url = format!("{}?{TIMEOUT}", cluster.url());
    let service = Service::start(folder.path(), &url, 4 * CONNECTIONS_PER_NODE);
    service.survives("full", |on| set_full(&cluster.nodes()[1], on));
    service.survives("killed", |on| set_killed(&mut cluster.nodes()[2], on));

    cluster.add_replica(0).unwrap();
    let [first, .., replica] = &*cluster.nodes() else {
        panic!("the cluster has four nodes");
    };
    // The primary can stop between answering a turn and passing it on.
    service.allow_losing(1);
    first.set_frozen(true).unwrap();
    service.expect_whole("frozen and replaced");
    assert!(replica.cli(&["role"]).unwrap().starts_with("master"));
    service.allow_losing(0);

    first.set_frozen(false).unwrap();
    first.wait_for_primary().unwrap();
    service.expect_whole("back again as a replica");
    first.take_over().unwrap();
    replica.wait_for_primary().unwrap();
    service.expect_whole("demoted");
}

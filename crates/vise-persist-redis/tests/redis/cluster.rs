//! Clusters whose slots change hands.

use super::*;

/// The slot of the session "b", which starts on the first node.
const SLOT: &str = "3300";

#[test]
fn a_turn_outlasts_the_migration_of_its_slot() {
    for cluster in [RedisCluster::new, RedisCluster::version_6] {
        let mut cluster = cluster().unwrap();
        let store = connect(&cluster.url());
        turn(&store, "b").unwrap();
        let [source, target, _] = &*cluster.nodes() else {
            panic!("the cluster has three nodes");
        };
        let [source_id, target_id] =
            [source, target].map(|node| node.cli(&["cluster", "myid"]).unwrap());
        let set_slot = |node: &Redis, state: &str, id: &str| {
            assert_eq!(
                node.cli(&["cluster", "setslot", SLOT, state, id]).unwrap(),
                "OK"
            );
        };
        set_slot(target, "importing", &source_id);
        set_slot(source, "migrating", &target_id);
        std::thread::scope(|scope| {
            let waiting = scope.spawn(|| turn(&store, "b"));
            sleep(Duration::from_millis(300));
            let port = target.port().to_string();
            let moved = source.cli(&[
                "migrate",
                "127.0.0.1",
                &port,
                "vise:{b}:record",
                "0",
                "60000",
            ]);
            assert_eq!(moved.unwrap(), "OK");
            sleep(Duration::from_millis(300));
            assert!(!waiting.is_finished());
            set_slot(target, "node", &target_id);
            set_slot(source, "node", &target_id);
            waiting.join().unwrap().unwrap();
        });
        assert_eq!(target.cli(&["keys", "*"]).unwrap(), "vise:{b}:record");
    }
}

#[test]
fn a_turn_that_waits_on_a_frozen_primary_moves_to_its_successor() {
    let mut cluster = RedisCluster::new().unwrap();
    cluster.add_replica(0).unwrap();
    let store = connect(&cluster.url());
    turn(&store, "b").unwrap();
    cluster.nodes()[0].set_frozen(true).unwrap();
    // The timeout is a minute, so only the failover can end this wait well.
    turn(&store, "b").unwrap();
    wait_until(|| block_on(store.ping()).is_ok());
}

#[test]
fn the_probe_reaches_every_primary() {
    let mut cluster = RedisCluster::new().unwrap();
    let store = connect(&cluster.url());
    for node in cluster.nodes() {
        node.cli(&["config", "set", "maxmemory", "1"]).unwrap();
        block_on(store.ping()).unwrap_err();
        node.cli(&["config", "set", "maxmemory", "0"]).unwrap();
        block_on(store.ping()).unwrap();
    }
}

use super::*;

/// Errors must come long before the timeout of a minute that `connect` sets.
fn assert_down(store: &RedisStore) {
    for result in [turn(store, "a"), block_on(store.ping())] {
        let error = result.unwrap_err();
        assert!(matches!(error, StoreError::Backend { .. }), "{error}");
        assert!(!error.to_string().contains("no answer within"), "{error}");
    }
}

fn assert_recovers(store: &RedisStore) {
    wait_until(|| block_on(store.ping()).is_ok());
    assert_eq!(store.load("a").unwrap().unwrap().record, b"turn");
}

#[test]
fn a_server_stops_and_comes_back() {
    let mut redis = Redis::new().unwrap();
    let store = connect(&redis.url());
    turn(&store, "a").unwrap();
    redis.stop().unwrap();
    assert_down(&store);
    assert!(RedisStore::connect(&redis.url()).is_err());
    redis.start().unwrap();
    assert_recovers(&store);
    turn(&store, "a").unwrap();
}

#[test]
fn a_restart_while_idle_fails_no_turn() {
    let mut redis = Redis::new().unwrap();
    let store = connect(&redis.url());
    turn(&store, "a").unwrap();
    redis.stop().unwrap();
    redis.start().unwrap();
    turn(&store, "a").unwrap();
    redis.cli(&["script", "flush"]).unwrap();
    turn(&store, "a").unwrap();
}

#[test]
fn a_cluster_stops_and_comes_back() {
    let mut cluster = RedisCluster::new().unwrap();
    let store = connect(&cluster.url());
    turn(&store, "a").unwrap();
    cluster.stop().unwrap();
    assert_down(&store);
    cluster.start().unwrap();
    assert_recovers(&store);
    (0..30).for_each(|n| turn(&store, &n.to_string()).unwrap());
}

#[test]
fn a_cluster_serves_the_sessions_of_its_living_nodes() {
    let mut cluster = RedisCluster::new().unwrap();
    for node in cluster.nodes() {
        let partial = ["config", "set", "cluster-require-full-coverage", "no"];
        node.cli(&partial).unwrap();
    }
    let second = cluster.nodes()[1].port();
    let url = format!("{}?node=127.0.0.1:{second}", cluster.url());
    let earlier = connect(&url);
    turn(&earlier, "a").unwrap();
    cluster.nodes()[0].stop().unwrap();

    for store in [earlier, connect(&url)] {
        // "a" is on the third node, and "b" on the first.
        assert!(turn(&store, "b").is_err());
        turn(&store, "a").unwrap();
        assert!(
            store
                .scan(&mut |_, _| std::ops::ControlFlow::Continue(()))
                .is_err()
        );
    }
}

#[test]
fn a_silent_server_times_out_and_is_connected_again() {
    let redis = Redis::new().unwrap();
    let proxy = Proxy::new(redis.port()).unwrap();
    let store = RedisStore::connect(&format!("redis://127.0.0.1:{}", proxy.port())).unwrap();
    turn(&store, "a").unwrap();
    proxy.set_silent(true);
    let error = store.load("a").unwrap_err().to_string();
    assert!(error.contains("no answer within 3s"), "{error}");
    proxy.set_silent(false);
    assert_recovers(&store);
}

#[test]
fn a_lost_reply_neither_fails_nor_repeats_a_write() {
    let redis = Redis::new().unwrap();
    let proxy = Proxy::new(redis.port()).unwrap();
    let store = connect(&format!("redis://127.0.0.1:{}", proxy.port()));
    turn(&store, "teaches the scripts").unwrap();

    proxy.cut_next_reply();
    let lease = lease(&store, "a").unwrap();
    proxy.cut_next_reply();
    let revision = block_on(store.commit(&lease, vec![1], None)).unwrap();
    assert_eq!(store.load("a").unwrap().unwrap().revision, revision);

    let batch = || CountBatch::new([ScreenCounts::new(7, "pin", [1; 4])]).unwrap();
    store.add_counts(&batch()).unwrap();
    proxy.cut_next_reply();
    store.add_counts(&batch()).unwrap();
    assert_eq!(store.counts(7..=7).unwrap()[0].counts(), [2; 4]);

    // After a lost reply, a refusal may be the doing of the first try.
    proxy.cut_next_reply();
    let unknown = block_on(store.commit(&lease, vec![2], None));
    assert!(matches!(unknown, Err(StoreError::Backend { .. })));
}

#[test]
fn a_restart_during_a_scan_fails_it() {
    let mut redis = Redis::new().unwrap();
    let store = connect(&redis.url());
    let records = (0..1000).map(|n| (n.to_string(), vec![1])).collect();
    store.save_batch(records, Default::default()).unwrap();
    let mut restart = Some(|| redis.stop().and_then(|()| redis.start()).unwrap());
    let scanned = store.scan(&mut |_, _| {
        restart.take().into_iter().for_each(|mut restart| restart());
        std::ops::ControlFlow::Continue(())
    });
    assert!(matches!(scanned, Err(StoreError::Backend { .. })));
}

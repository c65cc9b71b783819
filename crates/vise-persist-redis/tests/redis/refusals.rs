//! Servers that answer, but refuse to write.

use super::*;

#[test]
fn each_refusal_fails_the_probe_until_it_ends() {
    for redis in both_versions() {
        let store = connect(&redis.url());
        // It never answers, so it is a primary that is away.
        let away = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let follow = format!("replicaof 127.0.0.1 {}", away.local_addr().unwrap().port());
        let cli = |command: &str| redis.cli(&command.split(' ').collect::<Vec<_>>()).unwrap();
        for (start, end, expected) in [
            (
                "config set maxmemory 1",
                "config set maxmemory 0",
                "maxmemory",
            ),
            (
                "config set min-replicas-to-write 1",
                "config set min-replicas-to-write 0",
                "replicas",
            ),
            (
                "acl setuser default -set",
                "acl setuser default +set",
                "can't run this command",
            ),
            (
                &follow,
                "config set replica-serve-stale-data no",
                "read only replica",
            ),
            ("ping", "replicaof no one", "MASTER is down"),
        ] {
            cli(start);
            for result in [block_on(store.ping()), turn(&store, "a")] {
                let error = result.unwrap_err().to_string();
                assert!(error.contains(expected), "{start}: {error}");
            }
            cli(end);
            if start != follow {
                block_on(store.ping()).unwrap();
                turn(&store, "a").unwrap();
            }
        }
    }
}

#[test]
fn a_demoted_primary_fails_no_turn_once_its_name_has_moved() {
    for (old, new) in both_versions().into_iter().zip(both_versions()) {
        let name = Proxy::new(old.port()).unwrap();
        let store = connect(&format!("redis://127.0.0.1:{}", name.port()));
        turn(&store, "before").unwrap();
        old.follow(&new).unwrap();
        name.redirect(new.port());
        turn(&store, "after").unwrap();
        assert_eq!(new.cli(&["keys", "*"]).unwrap(), "vise:{after}:record");
    }
}

#[test]
fn a_full_server_is_left_once_its_name_has_moved() {
    let [old, new] = both_versions();
    let name = Proxy::new(old.port()).unwrap();
    let store = connect(&format!("redis://127.0.0.1:{}", name.port()));
    old.cli(&["config", "set", "maxmemory", "1"]).unwrap();
    name.redirect(new.port());
    wait_until(|| turn(&store, "a").is_ok());
}

#[test]
fn a_turn_waits_for_another_clients_long_script() {
    let redis = Redis::new().unwrap();
    let store = connect(&redis.url());
    redis
        .cli(&["config", "set", "lua-time-limit", "10"])
        .unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| redis.cli(&["eval", "while true do end", "0"]));
        wait_until(|| redis.cli(&["get", "a"]).unwrap().starts_with("BUSY"));
        let waiting = scope.spawn(|| turn(&store, "a"));
        sleep(Duration::from_millis(300));
        redis.cli(&["script", "kill"]).unwrap();
        waiting.join().unwrap().unwrap();
    });
}

use vise_store::{Revision, Stored};

use super::*;

fn eval(redis: &Redis, script: &str, key: &str) -> String {
    redis.cli(&["eval", script, "1", key]).unwrap()
}

const WRITE: &str = r"redis.call('SET', KEYS[1], '\1\0\0\0\0\0\0\1\2record')";

#[test]
fn the_layout_is_pinned() {
    let redis = Redis::new().unwrap();
    let store = connect(&redis.url());
    eval(&redis, WRITE, "vise:{+254%7B%25%7D}:record");
    let expected = Stored::new(Revision(258), b"record".to_vec());
    assert_eq!(store.load("+254{%}").unwrap(), Some(expected));

    store.set_aside("+254{%}").unwrap();
    let key = redis.cli(&["keys", "*"]).unwrap();
    let copy = key.strip_prefix("vise:{+254%7B%25%7D}:aside:").unwrap();
    assert_eq!(copy.len(), 16);

    let token = lease(&store, "a").unwrap().token().to_string();
    assert_eq!(redis.cli(&["get", "vise:{a}:lease"]).unwrap(), token);
}

#[test]
fn a_damaged_value_is_listed_and_kept() {
    let redis = Redis::new().unwrap();
    let store = connect(&redis.url());
    for script in [
        r"redis.call('SET', KEYS[1], '\1short')",
        r"redis.call('SET', KEYS[1], '\2 a newer version')",
        "redis.call('DEL', KEYS[1]) redis.call('HSET', KEYS[1], 'another', 'type')",
    ] {
        let damage = |id: &str| drop(eval(&redis, script, &format!("vise:{{{id}}}:record")));
        contract::check_damage(&store, damage).unwrap();
    }
}

#[test]
fn a_commit_checks_the_revision() {
    let redis = Redis::new().unwrap();
    let store = connect(&redis.url());
    let lease = lease(&store, "a").unwrap();
    eval(&redis, WRITE, "vise:{a}:record");
    let result = block_on(store.commit(&lease, vec![1], None));
    assert!(matches!(result, Err(StoreError::Conflict)));
}

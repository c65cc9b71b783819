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
fn the_keys_of_results_are_pinned_and_are_no_sessions() {
    let redis = Redis::new().unwrap();
    let store = connect(&redis.url());
    store.add_submission(&submission(65)).unwrap();
    let batch = CountBatch::new([ScreenCounts::new(7, "pin", [4, 3, 2, -1])]);
    store.add_counts(&batch.unwrap()).unwrap();
    block_on(store.ping()).unwrap();

    let (id, time) = (
        format!("{}A", r"\x00".repeat(15)),
        format!(r"{}\x03\xe8", r"\x00".repeat(6)),
    );
    for (command, expected) in [
        (
            "hgetall submissions",
            format!(r"survey\x00{id} {time}\x04+254yes"),
        ),
        ("zrange by-time 0 -1", format!(r"survey\x00{time}{id}")),
        (
            "zrange by-subscriber 0 -1",
            format!(r"\x04+254survey\x00{id}"),
        ),
        ("hgetall forms", "survey 1".into()),
        ("zrange days 0 -1", "7".into()),
        (
            "hgetall counts:7",
            "shown:pin 4 answered:pin 3 refused:pin 2 left:pin -1".into(),
        ),
    ] {
        let command = format!("--csv {}", command.replacen(' ', " vise:{results}:", 1));
        let found = redis.cli(&command.split(' ').collect::<Vec<_>>()).unwrap();
        assert_eq!(found.replace('"', "").replace(',', " "), expected);
    }
    // The seventh key is the batch's marker.
    assert_eq!(redis.cli(&["dbsize"]).unwrap(), "7");
    store.scan(&mut |id, _| panic!("{id} is listed")).unwrap();
    store
        .scan_aside(&mut |id, _| panic!("{id} is listed"))
        .unwrap();

    redis.cli(&["del", "vise:{results}:submissions"]).unwrap();
    let damaged = Submission::new("survey", SubmissionId(65), 1000, "", Vec::new());
    assert_eq!(store.latest_submissions("survey", 1).unwrap(), [damaged]);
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

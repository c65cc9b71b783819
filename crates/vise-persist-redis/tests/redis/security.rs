use std::env;
use std::process::Command;

use vise_testkit::PASSWORD;

use super::*;

fn url(redis: &Redis, password: &str, host: &str) -> String {
    let (port, ca) = (redis.port(), redis.ca_file());
    format!("rediss://:{password}@{host}:{port}?cacert={}", ca.display())
}

#[test]
fn tls_keeps_the_contract() {
    let redis = Redis::secured().unwrap();
    let store = connect(&url(&redis, PASSWORD, "127.0.0.1"));
    contract::check(&store).unwrap();
    let expected = format!("RedisStore(Redis at 127.0.0.1:{})", redis.port());
    assert_eq!(format!("{store:?}"), expected);
}

#[test]
fn a_wrong_password_name_or_authority_is_refused() {
    let redis = Redis::secured().unwrap();
    let unknown_authority = format!("rediss://:{PASSWORD}@127.0.0.1:{}", redis.port());
    for (url, expected) in [
        (url(&redis, "wrong-horse", "127.0.0.1"), "WRONGPASS"),
        (url(&redis, "", "127.0.0.1"), "set REDISCLI_AUTH"),
        (url(&redis, PASSWORD, "localhost"), "not valid for name"),
        (unknown_authority, "UnknownIssuer"),
    ] {
        let error = RedisStore::connect(&url).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
        assert!(!format!("{error} {error:?}").contains("horse"), "{error:?}");
    }
}

/// Runs itself as a child, to have an environment of its own.
#[test]
fn the_environment_gives_the_password_and_authority() {
    if let Ok(url) = env::var("VISE_TEST_REDIS_URL") {
        return turn(&connect(&url), "child").unwrap();
    }
    let redis = Redis::secured().unwrap();
    let child = Command::new(env::current_exe().unwrap())
        .arg("the_environment_gives")
        .env("VISE_TEST_REDIS_URL", redis.url())
        .env("REDISCLI_AUTH", PASSWORD)
        .env("SSL_CERT_FILE", redis.ca_file())
        .output();
    let keys = redis.cli(&["keys", "*"]).unwrap();
    assert_eq!(keys, "vise:{child}:record", "{child:?}");
}

//! The store stops, and comes back.

use vise_testkit::{Postgres, Redis};

use crate::client::{FAULT, dial, get};
use crate::process::{App, wait_until};

fn the_server_outlives_the_store(url: &str, name: &str, mut set_running: impl FnMut(bool)) {
    let app = App::counter();
    let server = app.serve(&["--store", url]);
    let address = server.address;
    assert_eq!(dial(address, 1, 1, "1"), "CON 2");

    set_running(false);
    assert_eq!(
        [dial(address, 1, 1, "1*1"), dial(address, 2, 1, "")],
        [FAULT; 2]
    );
    assert_eq!(
        (get(address, "/healthz").0, get(address, "/readyz").0),
        (200, 503)
    );
    assert!(
        server
            .log()
            .lines()
            .any(|line| line.contains("ERROR") && line.contains(name)),
        "{}",
        server.log()
    );

    set_running(true);
    wait_until("the server is ready", || get(address, "/readyz").0 == 200);
    assert_eq!(
        [dial(address, 1, 1, "1*1"), dial(address, 2, 1, "")],
        ["CON 3", "CON 1"]
    );
}

#[test]
fn on_redis() {
    let mut redis = Redis::new().unwrap();
    the_server_outlives_the_store(&redis.url(), "Redis", |runs| {
        if runs { redis.start() } else { redis.stop() }.unwrap()
    });
}

#[test]
fn on_postgres() {
    let mut postgres = Postgres::new().unwrap();
    the_server_outlives_the_store(&postgres.url(), "PostgreSQL", |runs| {
        if runs {
            postgres.start()
        } else {
            postgres.stop()
        }
        .unwrap()
    });
}

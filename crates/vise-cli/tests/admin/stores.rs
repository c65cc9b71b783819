//! The API on each kind of store, through two servers where they can share one.

use std::io::Read;
use std::process::Stdio;
use std::thread;

use serde_json::json;
use vise_testkit::{Postgres, Redis, RedisCluster};

use crate::client::dial;
use crate::process::{App, wait_until};
use crate::rig::{Admin, command, outcome, run, survey};

fn serve<const N: usize>(app: &App, store: &str) -> [Admin; N] {
    [(); N].map(|()| Admin::start(app, &["--store", store, "--deadline", "60s"]))
}

fn works_on<const N: usize>(store: &str) {
    let app = survey();
    let servers = serve::<N>(&app, store);
    let (one, other) = (&servers[0], &servers[N - 1]);

    one.ask("PATCH /v1/sessions/0700000001", r#"{"set": ["locked"]}"#)
        .json();
    assert_eq!(other.call(1, 1, &[]), "END Locked");
    other
        .ask(
            "PATCH /v1/sessions/%2B254700000001",
            r#"{"reset": ["locked"]}"#,
        )
        .json();
    assert_eq!(one.call(1, 2, &["=maize", "many", "4"]), "END Thanks");
    other.call(2, 1, &["ሰላም", "7"]);
    other.call(3, 1, &["tea"]);

    let csv = one.ask("GET /v1/results/harvest.csv?since=1h", "").body;
    let cells: Vec<_> = csv
        .lines()
        .map(|row| row.splitn(3, ',').last().unwrap())
        .collect();
    assert_eq!(
        cells,
        [
            "subscriber,language,crop,bags",
            "'+254700000001,,'=maize,4",
            "'+254700000002,,ሰላም,7"
        ]
    );
    wait_until("both servers' counts are in the store", || {
        let bags = one.ask("GET /v1/funnel", "").json()["screens"][2].take();
        json!([
            bags["screen"],
            bags["shown"],
            bags["answered"],
            bags["refused"],
            bags["left"]
        ]) == json!(["root.bags", 4, 2, 1, 1])
    });

    let backup = one.ask("GET /v1/export", "").body;
    let erased = other
        .ask("DELETE /v1/sessions/254700000001?submissions=true", "")
        .json();
    assert_eq!(
        erased,
        json!({"id": "+254700000001", "session": true, "submissions": 1})
    );
    assert!(!one.ask("GET /v1/export", "").body.contains("+254700000001"));
    let restored = other.ask("POST /v1/import", &backup).json();
    assert_eq!(
        restored,
        json!({"written": 1, "kept": 2, "refused": 0, "submissions": 1, "refusals": []})
    );
    assert_eq!(other.ask("GET /v1/results/harvest.csv", "").body, csv);

    drop(servers);
    no_change_or_turn_is_lost::<N>(store);
}

fn no_change_or_turn_is_lost<const N: usize>(store: &str) {
    const ROUNDS: usize = 15;
    let app = App::counter();
    let servers = serve::<N>(&app, store);
    thread::scope(|scope| {
        for (writer, server) in servers.iter().cycle().take(2).enumerate() {
            scope.spawn(move || {
                for round in 0..ROUNDS {
                    let change = json!({"data": {format!("{writer}.{round}"): ""}});
                    server
                        .ask("PATCH /v1/sessions/+254700000009", &change.to_string())
                        .json();
                }
            });
        }
        for round in 0..ROUNDS {
            let screen = dial(servers[0].server.address, 9, 1, &vec!["1"; round].join("*"));
            assert_eq!(screen, format!("CON {}", round + 1));
        }
    });
    let session = servers[0].ask("GET /v1/sessions/+254700000009", "").json();
    assert_eq!(session["data"].as_object().unwrap().len(), 2 * ROUNDS + 1);
}

#[test]
fn in_memory() {
    works_on::<1>("memory:");
}

#[test]
fn on_sled() {
    works_on::<1>("store");
}

#[test]
fn on_redis() {
    works_on::<2>(&Redis::new().unwrap().url());
}

#[test]
fn on_redis_cluster() {
    works_on::<2>(&RedisCluster::new().unwrap().url());
}

#[test]
fn on_postgres() {
    works_on::<2>(&Postgres::new().unwrap().url());
}

#[test]
fn a_store_that_fails_never_gives_a_part_of_a_backup_as_the_whole() {
    let (app, mut redis) = (survey(), Redis::new().unwrap());
    // It is far more than the queues and sockets between the store and the command hold.
    let session = json!({"flags": [], "language": null, "data": {"k": "x".repeat(4000)}, "turns": 0, "call": null, "dialog": null});
    let lines =
        (0..8000).map(|id| format!("{{\"id\":\"s{id}\",\"version\":1,\"session\":{session}}}\n"));
    app.write("backup", &lines.collect::<String>());
    run(
        &app,
        &format!("session import backup --store {}", redis.url()),
    );
    let admin = Admin::start(&app, &["--store", &redis.url()]);

    let export = format!("session export --server {}", admin.url());
    let mut child = command(&app, &export)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    redis.stop().unwrap();
    let output = child.wait_with_output().unwrap();
    let err = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(1) && err.contains("cut short"),
        "{err}"
    );

    let (code, _, err) = outcome(&mut command(&app, &format!("{export} -o backup")));
    assert!(code == 1 && err.contains("Redis"), "{err}");
    assert!(
        std::fs::metadata(app.0.path().join("backup"))
            .unwrap()
            .len()
            > 8000 * 4000
    );
    let refused = admin.ask("PATCH /v1/sessions/s1", "{}");
    assert!(refused.status == 503 && refused.head.contains("retry-after"));
}

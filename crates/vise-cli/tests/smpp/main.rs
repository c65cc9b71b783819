//! `vise serve` as a process, with a link to the npm package smpp.
#![cfg(all(unix, feature = "smpp"))]
#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

#[allow(dead_code, reason = "the link's own tests use the rest")]
#[path = "../../../vise-smpp/tests/smpp/operator.rs"]
mod operator;

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use operator::{ANSWER, DIAL, Operator, PATIENCE};
use serde_json::json;

const PASSWORD: &str = "correct-horse";
const PIN: &str = "48261593";

const SETTINGS: &str = r#"
[server]
deadline = "1m"

[server.smpp.telco]
address = "${SMPP_ADDRESS}"
system_id = "vise"
password = "${SMPP_PASSWORD}"
response_timeout = "1m"
"#;

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn sh(line: &str) -> String {
    let output = Command::new("sh").args(["-c", line]).output().unwrap();
    assert!(output.status.success(), "{line}: {output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_so() {
        assert!(start.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[tokio::test]
async fn a_link_is_bound_shown_served_and_unbound_and_no_secret_is_logged() {
    let (folder, operator) = (tempfile::tempdir().unwrap(), Operator::start(&[]));
    for (name, text) in [
        ("vise.toml", SETTINGS),
        ("root.vis", "HALT\nMOVE done"),
        ("root.hbs", "PIN?"),
        ("done.vis", "HALT"),
        ("done.hbs", "Asante"),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    operator
        .confirmed(json!({"policy": {"bind_transceiver": 0x0e}}))
        .await;
    let log = folder.path().join("log");
    let mut command = Command::new(env!("CARGO_BIN_EXE_vise"));
    command
        .args(["serve", "--listen", "127.0.0.1:0", "--store", "memory:"])
        .current_dir(&folder)
        .env_remove("VISE_TOKEN")
        .envs([
            ("SMPP_ADDRESS", &*operator.address),
            ("SMPP_PASSWORD", PASSWORD),
            ("RUST_LOG", "trace"),
        ])
        .stdout(Stdio::piped())
        .stderr(File::create(&log).unwrap());
    let mut server = Server(command.spawn().unwrap());
    let log = || fs::read_to_string(&log).unwrap();
    let mut printed = BufReader::new(server.0.stdout.take().unwrap()).lines();
    let listening = printed
        .next()
        .unwrap_or_else(|| panic!("{}", log()))
        .unwrap();
    let url = listening.strip_prefix("listening on ").unwrap();
    let get = |path: &str| {
        sh(&format!(
            "curl -sS --noproxy '*' -w '%{{http_code}}' {url}{path}"
        ))
    };

    assert_eq!(
        operator.next("bind_transceiver").await["password"],
        PASSWORD
    );
    assert!(get("/readyz").ends_with("smpp telco: down\n503"));
    operator
        .confirmed(json!({"policy": {"bind_transceiver": 0}}))
        .await;
    wait_until("the server is ready", || {
        get("/readyz") == "ok\nsmpp telco: bound\n200"
    });

    assert_eq!(operator.ask("254700000001", DIAL, "*123#").await, "PIN?");
    assert_eq!(operator.ask("254700000001", ANSWER, PIN).await, "Asante");
    let metrics = get("/metrics");
    for line in [
        r#"vise_smpp_bound{link="telco"} 1"#,
        r#"vise_turns_total{gateway="smpp:telco"} 2"#,
    ] {
        assert!(metrics.contains(line), "{metrics}");
    }

    sh(&format!("kill -TERM {}", server.0.id()));
    operator.next("unbind").await;
    wait_until("the server exits", || {
        server.0.try_wait().unwrap().is_some()
    });
    assert!(server.0.wait().unwrap().success());
    let log = log();
    assert!(log.contains("refused the bind with status 0x0e"), "{log}");
    assert!(!log.contains(PASSWORD) && !log.contains(PIN), "{log}");
}

//! Signals, logs, and refusals to start.

use std::net::TcpStream;
use std::process::Command;
use std::time::Duration;

use crate::backend::Backend;
use crate::client::{FAULT, Sent, dial, form, get};
use crate::process::{App, Running, vise, wait_until};

pub fn refusal(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(!output.status.success() && output.stdout.is_empty());
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn sigterm_finishes_the_turns_in_flight() {
    let backend = Backend::new(Duration::ZERO);
    let app = App::payment(backend.address);
    let mut server = app.serve(&["--read-timeout", "1h"]);
    backend.hold_payments(true);
    let _idle = TcpStream::connect(server.address).unwrap();
    let [waiting, gone] =
        [1, 2].map(|subscriber| Sent::dial(server.address, subscriber, 1, "50*4321").unwrap());
    backend.wait_for_payments(2);
    drop(gone);
    server.signal("TERM");
    wait_until("the port is closed", || {
        TcpStream::connect(server.address).is_err()
    });
    backend.hold_payments(false);
    assert_eq!(waiting.screen(), "END pay");
    assert!(server.exit_status().success());

    let server = app.serve(&[]);
    assert_eq!(dial(server.address, 2, 1, "50*4321"), "END pay");
    assert_eq!(backend.seen("symbol").len(), 6);
}

#[test]
fn sighup_loads_the_application_again_unless_it_is_broken() {
    let app = App::counter();
    let server = app.serve(&["--store", "memory:"]);
    assert_eq!(dial(server.address, 1, 1, ""), "CON 1");
    app.write("root.hbs", "Turn {{count}}");
    server.signal("HUP");
    server.wait_for_log("was loaded again");
    assert_eq!(dial(server.address, 1, 1, "1"), "CON Turn 2");

    app.write("root.vis", "HALT\nJUMP nowhere");
    server.signal("HUP");
    server.wait_for_log("file=\"root.vis\" line=2");
    std::fs::remove_file(app.0.path().join("root.vis")).unwrap();
    server.signal("HUP");
    server.wait_for_log("has no node `root`");
    assert_eq!(dial(server.address, 1, 1, "1*1"), "CON Turn 3");
}

#[test]
fn no_log_or_metric_holds_input_a_number_or_the_token() {
    let app = App::counter();
    app.write("root.vis", "HALT\nINCMP nowhere 1");
    app.write("root.hbs", "PIN?");
    let server = Running::start(
        app.command(&["-vvv", "--log-format", "json"])
            .env("VISE_TOKEN", "hunter2"),
    );
    let post = |query: &str, body: &str| {
        Sent::new(
            server.address,
            &format!("POST /gateway/africastalking{query}"),
            body,
        )
        .unwrap()
        .reply()
        .unwrap()
    };
    assert_eq!(
        post("?token=hunter2x", &form(7_654_321, 1, "pin4321")).0,
        401
    );
    assert_eq!(post("?token=hunter2", "text=pin4321").0, 400);
    assert_eq!(
        post("?token=hunter2", &form(7_654_321, 1, "pin4321")).1,
        "CON invalid input: 'pin4321'\nPIN?"
    );
    assert_eq!(
        post("?token=hunter2", &form(7_654_321, 1, "pin4321*1")).1,
        FAULT
    );

    let (log, metrics) = (
        server.log(),
        get(server.address, "/metrics?token=hunter2").1,
    );
    assert!(
        log.lines()
            .all(|line| serde_json::from_str::<serde_json::Value>(line).is_ok()),
        "{log}"
    );
    for cause in [
        "the token is missing or wrong",
        "`sessionId` is missing",
        "root.vis:2",
    ] {
        assert!(log.contains(cause), "{log}");
    }
    assert!(metrics.contains(r#"vise_requests_refused_total{reason="token"} 1"#));
    for secret in ["pin4321", "hunter2", "254707654321"] {
        assert!(
            !log.contains(secret) && !metrics.contains(secret),
            "{log}{metrics}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn it_does_not_listen_beyond_loopback_unguarded() {
    let app = App::counter();
    // The test holds the port on loopback, so a server that passes the guard still cannot bind it.
    let held = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let everywhere = format!("0.0.0.0:{}", held.local_addr().unwrap().port());
    let beyond = |more: &[&str]| {
        refusal(
            app.command(&["--store", "memory:", "--listen", &everywhere])
                .args(more),
        )
    };
    for unguarded in [&[][..], &["--allow", "0.0.0.0/0"]] {
        assert!(beyond(unguarded).contains("set VISE_TOKEN"));
    }
    for guarded in [
        &["--token", "t"][..],
        &["--allow", "127.0.0.1"],
        &["--insecure"],
    ] {
        assert!(beyond(guarded).contains("cannot listen on"));
    }
}

#[test]
fn bad_settings_stop_it_with_their_cause() {
    let app = App::counter();
    let spaced = refusal(app.command(&[]).env("VISE_TOKEN", "hunter 2"));
    assert!(
        spaced.contains("the token is empty, or holds a space") && !spaced.contains("hunter"),
        "{spaced}"
    );
    let cases = [
        ("[server]\n\ndeadline = 'soon'", "vise.toml:3"),
        ("[server]\ntoken = 'a'", "unknown field `token`"),
        ("[server]\nmax_turns = 0", "`max_turns` is 0"),
        (
            "[http]\nsecrets = ['VISE_TEST_UNSET']",
            "\"VISE_TEST_UNSET\" is not set",
        ),
        ("root = 'home'", "has no node `home`"),
    ];
    for (settings, cause) in cases {
        app.write("vise.toml", settings);
        let error = refusal(&mut app.command(&[]));
        assert!(error.contains(cause), "{error}");
    }
    assert!(!app.0.path().join(".vise-store").exists());
}

#[test]
fn it_takes_the_size_and_language_options() {
    let app = App::counter();
    app.write(
        "labels.toml",
        "[swa]\n_fault = 'Samahani sana, jaribu tena.'",
    );
    app.write("root.hbs", "More than twenty bytes: {{count}}");
    let server = app.serve(&["--size", "20", "--unit", "gsm", "--language", "sw"]);
    assert_eq!(dial(server.address, 1, 1, ""), "END Samahani sana,");
}

#[test]
fn a_call_is_not_replayed_after_an_operator_has_touched_its_session() {
    let backend = Backend::new(Duration::ZERO);
    let app = App::payment(backend.address);
    app.write(
        "spec.toml",
        "path = ['root']\nvalues = { greet = 'Rescued' }",
    );
    let server = app.serve(&[]);
    for subscriber in 1..=3 {
        assert_eq!(
            dial(server.address, subscriber, 1, "50"),
            "CON amount. PIN?"
        );
    }
    drop(server);
    for command in [
        "session reset +254700000001",
        "session create +254700000002 --spec spec.toml --replace",
        "run --persist --session-id +254700000003",
    ] {
        let output = vise()
            .current_dir(&app.0)
            .args(command.split(' '))
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
    }

    let server = app.serve(&["--resume", "10m"]);
    let screens = [1, 2, 3].map(|subscriber| dial(server.address, subscriber, 1, "50*4321"));
    assert_eq!(screens, ["CON greet. Amount?", FAULT, FAULT]);
    assert!(!backend.seen("symbol").contains(&"pay".to_owned()));
    assert!(dial(server.address, 2, 2, "").starts_with("CON Go on"));
    assert_eq!(dial(server.address, 2, 2, "1"), "CON Rescued. Amount?");
}

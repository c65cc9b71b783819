//! Many turns that wait for a back end hold up nobody else.

use std::process::Command;
use std::sync::Arc;
use std::time::Duration;

use vise_engine::{Application, Engine, MemoryStore, Settings};
use vise_server::{Config, Server};
use vise_testkit::{Postgres, Redis};

use crate::backend::Backend;
use crate::client::{Sent, dial, get};
use crate::process::{App, Running, without_settings};

const CROWD: usize = 2000;

/// This process holds both ends of every turn. Binding a server is the way at hand to raise its limit on files.
fn make_room(backend: &Backend) {
    let application = Application::builder(Settings::default())
        .node("root", "HALT")
        .build()
        .unwrap();
    let server = Server::new(
        Engine::new(application),
        Arc::new(MemoryStore::new()),
        Config::default(),
    )
    .unwrap();
    backend
        .runtime
        .block_on(server.listen(([127, 0, 0, 1], 0).into()))
        .unwrap();
}

fn others_are_answered_meanwhile(store: &str, pay_in_lua: bool) {
    let backend = Backend::new(Duration::from_secs(1));
    make_room(&backend);
    let app = App::payment(backend.address);
    app.write("root.vis", "DOWN paid 1 Pay");
    app.write("root.hbs", "Menu");
    if pay_in_lua {
        let request = format!(
            "ctx:http{{ url = 'http://{}/', json = {{ symbol = 'pay' }} }}",
            backend.address
        );
        app.write("handlers.lua", &format!("return {{ pay = function(ctx) return vise.json.decode({request}.body).content end }}"));
        app.write(
            "vise.toml",
            &format!(
                "[server]\ndeadline = '5m'\n[http]\ntimeout = '5m'\nhosts = ['{}']",
                backend.address
            ),
        );
    }
    // The usual soft limit, which is too low, and which the server must raise by itself.
    let mut command = without_settings(Command::new("sh"));
    command.args([
        "-c",
        r#"ulimit -S -n 1024 && exec "$0" serve --listen 0 --store "$1""#,
        env!("CARGO_BIN_EXE_vise"),
        store,
    ]);
    let server = Running::start(command.current_dir(&app.0));

    backend.hold_payments(true);
    let waiting: Vec<_> = (0..CROWD)
        .map(|subscriber| Sent::dial(server.address, subscriber, 1, "1").unwrap())
        .collect();
    backend.wait_for_payments(CROWD);
    for other in CROWD..CROWD + 20 {
        assert_eq!(dial(server.address, other, 1, ""), "CON Menu\n1:Pay");
    }
    assert!(
        get(server.address, "/metrics")
            .1
            .contains(&format!("\nvise_turns_in_flight {CROWD}\n"))
    );
    backend.hold_payments(false);
    for sent in waiting {
        assert_eq!(sent.screen(), "END pay", "{}", server.log());
    }
    assert_eq!(backend.seen("symbol").len(), CROWD);
}

/// One test, so that only one crowd's sockets are open at a time.
#[test]
fn on_every_durable_store_and_in_lua() {
    others_are_answered_meanwhile("sessions", true);
    let (redis, postgres) = (Redis::new().unwrap(), Postgres::new().unwrap());
    others_are_answered_meanwhile(&format!("{}?timeout_ms=60000", redis.url()), false);
    others_are_answered_meanwhile(&format!("{}?timeout_ms=60000", postgres.url()), false);
}

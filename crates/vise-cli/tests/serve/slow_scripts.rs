//! Lua handlers that compute for longer than a turn may take.

use crate::client::{FAULT, Sent, dial};
use crate::process::App;

/// Its handler `spin` would keep a thread busy for minutes.
fn app() -> App {
    let app = App::counter();
    app.write("root.vis", "LOAD count 20\nMAP count\nHALT\nMOVE busy");
    app.write("busy.vis", "LOAD spin 9\nHALT");
    app.write(
        "vise.toml",
        "[lua]\ntime_ms = 600000\ninstructions = 1000000000",
    );
    app.write("_catch.vis", "HALT\nMOVE ^");
    app.write("_catch.hbs", "Try again");
    let count = "local n = tostring(tonumber(ctx:get('n') or '0') + 1) ctx:set('n', n) return n";
    let spin = "ctx:set('n', '10') local text = ('x'):rep(20000) while true do text = text:upper():lower() end";
    app.write(
        "handlers.lua",
        &format!("return {{ count = function(ctx) {count} end, spin = function(ctx) {spin} end }}"),
    );
    app
}

#[test]
fn the_deadline_stops_a_script_and_the_turn_is_stored() {
    let app = app();
    let server = app.serve(&["--store", "memory:", "--deadline", "2s"]);
    let subscribers = 1..=4;
    for subscriber in subscribers.clone() {
        assert_eq!(dial(server.address, subscriber, 1, ""), "CON 1");
    }
    let send = |subscriber| Sent::dial(server.address, subscriber, 1, "1").unwrap();
    let turns: Vec<_> = subscribers.clone().map(send).collect();
    for (subscriber, turn) in subscribers.zip(turns) {
        assert_eq!(turn.screen(), FAULT, "{}", server.log());
        assert_eq!(dial(server.address, subscriber, 2, ""), "CON 11");
    }
}

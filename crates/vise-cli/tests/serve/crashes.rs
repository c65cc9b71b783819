//! `kill -9` in the middle of turns.

use std::io;
use std::net::SocketAddr;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};
use vise_testkit::{Postgres, Redis};

use crate::backend::Backend;
use crate::client::{Sent, dial, number};
use crate::process::{App, wait_until};

const KILLS: usize = 20;
const SUBSCRIBERS_AT_ONCE: usize = 4;

/// Gives the counter's screen, or `None` for the fault screen.
fn turn(address: SocketAddr, subscriber: usize, turn: usize) -> io::Result<Option<usize>> {
    let request =
        json!({"session_id": number(subscriber), "call_id": "a", "turn": turn, "input": "1"});
    let (_, reply) = Sent::new(address, "POST /v1/turn", &request.to_string())?.reply()?;
    Ok(serde_json::from_str::<Value>(&reply)?["text"]
        .as_str()
        .unwrap()
        .parse()
        .ok())
}

/// Takes turns until one gets no answer, and gives that turn's number.
fn load(address: SocketAddr, subscriber: usize, answered: &AtomicUsize) -> usize {
    let mut next = 1;
    while let Ok(count) = turn(address, subscriber, next) {
        if let Some(count) = count {
            assert_eq!(count, next);
            answered.fetch_add(1, SeqCst);
            next += 1;
        }
    }
    next
}

fn no_answered_turn_is_lost(store: &str) {
    let app = App::counter();
    let options = ["--store", store, "--idle-timeout", "1h", "--deadline", "2s"];
    let mut unanswered = Vec::new();
    for kill in 0..KILLS {
        let server = app.serve(&options);
        let (address, answered) = (server.address, &AtomicUsize::new(0));
        thread::scope(|scope| {
            let subscribers =
                (0..SUBSCRIBERS_AT_ONCE).map(|index| kill * SUBSCRIBERS_AT_ONCE + index);
            let loads: Vec<_> = subscribers
                .map(|subscriber| scope.spawn(move || load(address, subscriber, answered)))
                .collect();
            wait_until("the server is under load", || {
                answered.load(SeqCst) >= 20 + kill
            });
            drop(server);
            unanswered.extend(loads.into_iter().map(|load| load.join().unwrap()));
        });
    }
    // The turn that was cut off may or may not have been stored. Either way it must count once. Its
    // lease may still be held, and must run out within the time that one request waits.
    let server = app.serve(&options[..4]);
    for (subscriber, cut_off) in unanswered.into_iter().enumerate() {
        for next in [cut_off, cut_off + 1] {
            assert_eq!(
                turn(server.address, subscriber, next).unwrap(),
                Some(next),
                "{}",
                server.log()
            );
        }
    }
}

#[test]
fn on_sled() {
    no_answered_turn_is_lost("sessions");
}

#[test]
fn on_redis() {
    no_answered_turn_is_lost(&Redis::new().unwrap().url());
}

#[test]
fn on_postgres() {
    no_answered_turn_is_lost(&Postgres::new().unwrap().url());
}

#[test]
fn a_payment_that_is_tried_again_after_a_crash_has_the_same_key() {
    let backend = Backend::new(Duration::ZERO);
    let app = App::payment(backend.address);
    let server = app.serve(&[]);
    dial(server.address, 1, 1, "50");
    backend.hold_payments(true);
    let cut_off = Sent::dial(server.address, 1, 1, "50*4321").unwrap();
    backend.wait_for_payments(1);
    drop(server);
    cut_off.reply().unwrap_err();
    backend.hold_payments(false);

    let server = app.serve(&[]);
    assert_eq!(dial(server.address, 1, 1, "50*4321"), "END pay");
    assert_eq!(dial(server.address, 1, 2, "50*4321"), "END pay");
    assert_eq!(
        backend.seen("symbol"),
        ["greet", "amount", "pay", "pay", "greet", "amount", "pay"]
    );
    let keys = backend.seen("idempotency_key");
    assert!(keys[2] == keys[3] && keys[3] != keys[6], "{keys:?}");
}

#[test]
fn after_a_crash_another_payee_has_another_key_and_the_same_payee_the_same() {
    let backend = Backend::new(Duration::ZERO);
    let app = App::payment(backend.address);
    app.write(
        "pin.vis",
        "MOUT Amina 1\nMOUT Baraka 2\nHALT\nINCMP paid 1\nINCMP paid 2",
    );
    app.write("pin.hbs", "Pay whom?");
    let serve = || app.serve(&["--resume", "1h"]);
    let mut server = serve();
    dial(server.address, 1, 0, "50");
    backend.hold_payments(true);
    for (call, payee) in [(1, 1), (2, 2), (3, 1)] {
        assert!(dial(server.address, 1, call, "").starts_with("CON Go on"));
        assert!(dial(server.address, 1, call, "1").starts_with("CON Pay whom?"));
        let _cut_off = Sent::dial(server.address, 1, call, &format!("1*{payee}")).unwrap();
        backend.wait_for_payments(call);
        drop(server);
        server = serve();
    }
    let keys = backend.seen("idempotency_key");
    assert!(keys[1] != keys[2] && keys[1] == keys[3], "{keys:?}");
}

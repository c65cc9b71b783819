use std::collections::BTreeSet;

use serde_json::json;

use crate::bank;
use crate::rig::{Dev, screen};

#[test]
fn stepping_back_restores_data_and_flags_without_calling_handlers() {
    let (dev, keys) = bank::start();
    let paid = dev.send(&["", "50"]);
    assert_eq!(
        (&paid["data"], &paid["flags"][0]["on"]),
        (&json!([["last", "50"]]), &json!(true))
    );

    let back = dev.go_to(1);
    assert_eq!(
        (screen(&back), &back["data"], &back["flags"][0]["on"]),
        ("Amount?", &json!([]), &json!(false))
    );
    let forward = dev.go_to(2);
    assert_eq!(
        (&forward["turn"], &forward["data"]),
        (&paid["turn"], &paid["data"])
    );
    assert_eq!(keys.try_iter().count(), 1);
    assert_eq!(
        dev.attempt(json!({ "action": "go_to", "turns": 3 }))
            .status(),
        400
    );
}

#[test]
fn no_idempotency_key_comes_twice() {
    let (dev, keys) = bank::start();
    dev.send(&["", "50"]);
    dev.go_to(1);
    assert_eq!(dev.send(&["70"])["history"].as_array().unwrap().len(), 2);
    dev.act(json!({ "action": "forget" }));
    dev.send(&["", "50"]);
    assert_eq!(keys.try_iter().collect::<BTreeSet<_>>().len(), 3);
}

#[test]
fn each_subscriber_has_a_call_of_their_own() {
    let dev = Dev::shop();
    let first = dev.send(&["", "2"]);
    let second = dev.act(json!({ "action": "subscriber", "id": "+254711111111" }));
    assert_eq!(
        (&second["open"], &second["others"]),
        (&json!(false), &json!([first["subscriber"]]))
    );
    dev.send(&["", "3", "2"]);
    let again = dev.act(json!({ "action": "subscriber", "id": first["subscriber"] }));
    assert_eq!(
        (screen(&again), &again["language"]),
        (screen(&first), &json!("eng"))
    );
    assert_eq!(
        dev.attempt(json!({ "action": "subscriber", "id": " " }))
            .status(),
        400
    );
}

#[test]
fn turns_subscribers_and_instructions_are_bounded() {
    let dev = Dev::with(&[
        ("root.vis", "MOUT Loop 1\nHALT\nINCMP loop 1"),
        ("loop.vis", "MOVE ."),
    ]);
    let state = dev.send(&[""; 205]);
    assert_eq!(
        (
            state["history"].as_array().unwrap().len(),
            &state["reached"]
        ),
        (200, &json!(200))
    );
    let unsaved = dev.attempt(json!({ "action": "save", "name": "long", "replace": false }));
    assert!(unsaved.body.contains("no call from its start"));

    let looped = &dev.send(&["1"])["turn"];
    assert!(looped["fault"].is_string() && looped["stepsLeftOut"].as_u64() > Some(9000));
    assert_eq!(looped["steps"].as_array().unwrap().len(), 400);

    for id in 2..=16 {
        dev.act(json!({ "action": "subscriber", "id": id.to_string() }));
        dev.send(&[""]);
    }
    assert!(
        dev.attempt(json!({ "action": "subscriber", "id": "17" }))
            .body
            .contains("Forget one")
    );
    dev.act(json!({ "action": "forget" }));
    dev.act(json!({ "action": "subscriber", "id": "17" }));
}

#[test]
fn a_last_screen_keeps_its_stack_and_values() {
    let state = Dev::shop().send(&["", "2", "3"]);
    let total = json!({ "symbol": "total", "text": "KES 1350", "bytes": 8, "size": 10 });
    assert_eq!(
        (&state["open"], &state["turn"]["frames"][2]),
        (
            &json!(false),
            &json!({ "node": "ordered", "values": [total] })
        )
    );
}

#[test]
fn a_failure_shows_its_cause_on_its_line() {
    let dev = Dev::with(&[
        ("root.vis", "# Remark\nLOAD broken 9\nHALT"),
        (
            "handlers.lua",
            "return { broken = function() error('no luck') end }",
        ),
    ]);
    let step = &dev.send(&[""])["turn"]["steps"][0];
    assert_eq!(
        (&step["line"], &step["source"]),
        (&json!(2), &json!("LOAD broken 9"))
    );
    assert!(step["failure"].as_str().unwrap().contains("no luck"));
}

use serde_json::{Value, json};

use crate::bank;
use crate::rig::{Dev, screen};

fn replay(dev: &Dev, code: &str) -> Value {
    dev.attempt(json!({ "action": "replay", "finding": dev.finding(code) }))
        .json()
}

#[test]
fn a_finding_behind_a_pin_is_reached_in_its_language() {
    let dev = Dev::wallet();
    let good = dev.read("balance_swa.hbs");
    dev.edit("balance_swa.hbs", &format!("{good}{}", "ndefu ".repeat(30)));
    let state = &replay(&dev, "overflow")["state"];
    assert_eq!(
        (&state["turn"]["node"], &state["language"]),
        (&json!("balance"), &json!("swa"))
    );
    assert!(state["turn"]["fault"].is_string());

    dev.edit("balance_swa.hbs", &good);
    assert_eq!(
        dev.state()["open"],
        true,
        "the mended screen takes the fault's place"
    );
    dev.saved();
}

#[test]
fn an_overflow_that_needs_a_long_value_gets_one() {
    let dev = Dev::shop();
    dev.edit("ordered.hbs", &format!("{}{{{{total}}}}", "a".repeat(151)));
    let answer = replay(&dev, "overflow");
    assert!(
        answer["notice"]
            .as_str()
            .unwrap()
            .contains("longest values")
    );
    assert!(answer["state"]["turn"]["fault"].is_string());
}

#[test]
fn a_handler_fails_where_the_finding_needs_it() {
    let dev = Dev::shop();
    dev.edit(
        "_catch.vis",
        "CATCH absent LOADFAIL 1\nMOUT home 0\nHALT\nINCMP ^ 0",
    );
    let state = &replay(&dev, "missing-node")["state"];
    assert!(state["turn"]["fault"].as_str().unwrap().contains("absent"));
}

#[test]
fn a_replay_reaches_no_back_end_and_can_be_undone() {
    let (dev, keys) = bank::start();
    dev.edit("last.hbs", &"a".repeat(200));
    dev.send(&[""]);
    let state = &replay(&dev, "overflow")["state"];
    assert_eq!(state["turn"]["node"], "last");
    assert_eq!(keys.try_iter().count(), 0);
    let back = dev.go_to(1);
    assert_eq!(
        (screen(&back), &back["flags"][0]["on"]),
        ("Amount?", &json!(false))
    );
}

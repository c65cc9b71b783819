use std::fs;

use serde_json::json;

use crate::bank;
use crate::rig::{Dev, screen};

#[test]
fn a_call_goes_on_in_new_texts_and_code_without_calling_handlers() {
    let (dev, keys) = bank::start();
    dev.send(&["", "50"]);
    dev.edit("paid.hbs", "Done:{{pay}}");
    assert!(screen(&dev.state()).starts_with("Done: Receipt 1"));
    dev.edit("paid.vis", &(dev.read("paid.vis") + "\nUP 0 Back"));
    let state = dev.state();
    assert!(screen(&state).ends_with("1:Last\n0:Back"));
    assert_eq!(state["data"], json!([["last", "50"]]));
    assert_eq!(screen(&dev.send(&["0"])), "Amount?");
    assert!(screen(&dev.go_to(2)).ends_with("0:Back"));
    assert_eq!(keys.try_iter().count(), 1);
}

#[test]
fn a_broken_save_keeps_the_last_good_application() {
    let dev = Dev::shop();
    dev.send(&[""]);
    let good = dev.read("order.vis");
    dev.edit("order.vis", "HALT\nMOOVE root");
    let state = dev.send(&["2"]);
    assert!(state["errors"][0].as_str().unwrap().contains("order.vis:2"));
    assert!(screen(&state).starts_with("How many bags"));
    dev.edit("order.vis", &good);
    assert_eq!(dev.send(&["1"])["errors"], json!([]));
}

#[test]
fn an_application_that_starts_broken_can_be_mended() {
    let dev = Dev::with(&[("root.vis", "HALLT")]);
    assert!(dev.state()["application"].is_null());
    assert!(
        dev.attempt(json!({ "action": "send", "input": "" }))
            .body
            .contains("has not loaded")
    );
    dev.edit("root.vis", "MOUT Hello 1\nHALT");
    assert_eq!(screen(&dev.send(&[""])), "1:Hello");
}

#[test]
fn a_call_whose_way_is_gone_ends_and_comes_back_with_it() {
    let dev = Dev::shop();
    dev.send(&["", "2", "3", "", "2"]);
    fs::rename(dev.path("order.vis"), dev.path(".away")).unwrap();
    let state = dev.state();
    assert_eq!(
        (&state["endedByReload"], &state["open"], &state["data"]),
        (&json!(true), &json!(false), &json!([["bags", "3"]]))
    );
    fs::rename(dev.path(".away"), dev.path("order.vis")).unwrap();
    assert!(screen(&dev.send(&["1"])).contains("KES 450"));
}

#[test]
fn a_module_in_a_sub_folder_is_watched_and_a_transcript_is_not() {
    let dev = Dev::wallet();
    dev.send(&[""]);
    dev.saved();
    assert_eq!(dev.state()["application"]["edition"], 1);
    dev.edit("lib/ledger.lua", &(dev.read("lib/ledger.lua") + "\n"));
    assert_eq!(dev.state()["application"]["edition"], 2);
}

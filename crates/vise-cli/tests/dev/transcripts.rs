use std::fs;

use serde_json::json;

use crate::bank;
use crate::rig::{Dev, screen};

#[test]
fn changes_of_language_subscriber_and_flags_and_redials_pass() {
    let dev = Dev::shop();
    dev.send(&["", "2", "5"]);
    dev.act(json!({ "action": "subscriber", "id": "+254722 {...}" }));
    dev.send(&["", "2"]);
    assert!(screen(&dev.act(json!({ "action": "language", "code": "swa" }))).starts_with("Mifuko"));
    dev.send(&["4", "", "{...}", "a\u{1b}b", "3"]);
    dev.act(json!({ "action": "hang_up" }));
    dev.act(json!({ "action": "language", "code": "eng" }));
    dev.send(&["", "1"]);
    dev.act(json!({ "action": "flag", "flag": "bad_amount", "on": true }));
    dev.send(&["0", "0"]);
    dev.go_to(10);

    let text = dev.saved();
    for part in [
        "subscriber +254722",
        "language swa\n\n> 4\n| Asante. Lipa KES 1800",
        "language eng\n\ndial",
        "set bad_amount",
    ] {
        assert!(text.contains(part), "{part:?} is not in {text}");
    }
    assert!(
        !text.contains("Goodbye") && !text.contains("| {...}"),
        "{text}"
    );
}

#[test]
fn only_the_words_that_differ_between_runs_are_left_open() {
    let dev = Dev::wallet();
    dev.send(&[
        "",
        "1",
        "2580",
        "2580",
        "1",
        "2",
        "0712345678",
        "250",
        "2580",
    ]);
    let text = dev.saved();
    assert_eq!(text.matches("{...}").count(), 1, "{text}");
    assert!(text.contains("| Pay KES 250 to 0712345678?"), "{text}");
}

#[test]
fn a_back_end_is_stood_in_for_with_its_flags_and_data() {
    let (dev, keys) = bank::start();
    dev.send(&["", "50", "1"]);
    let text = dev.saved();
    assert!(
        text.contains("handler pay set has_paid = {U+0020}Receipt 1{newline}"),
        "{text}"
    );
    assert!(
        text.ends_with("data last = 50\nhandler pay real\n\n> 1\n| 50\nend\n"),
        "{text}"
    );
    assert_eq!(keys.try_iter().count(), 1);
}

#[test]
fn a_handler_that_copes_without_its_back_end_is_stood_in_for_too() {
    let (dev, _keys) = bank::start();
    let request =
        r#"{ method = 'POST', url = vise.constants.bank, body = '{"idempotency_key":""}' }"#;
    let last = format!("return pcall(ctx.http, ctx, {request}) and 'Up' or 'Down'");
    dev.edit(
        "handlers.lua",
        &format!("return {{ last = function(ctx) {last} end }}"),
    );
    dev.send(&["", "50", "1"]);
    assert!(dev.saved().ends_with("> 1\n| Up\nend\n"));
}

#[test]
fn a_stored_key_is_left_open_also_after_a_reload() {
    let dev = Dev::with(&[
        ("root.vis", "LOAD keep 9\nDOWN show 1 Show"),
        ("show.vis", "LOAD show 60\nHALT"),
        (
            "handlers.lua",
            "return { keep = function(ctx) ctx:set('key', ctx.idempotency_key) end,
            show = function(ctx) return 'Key ' .. ctx:get('key') .. ' kept' end }",
        ),
    ]);
    dev.send(&["", "1"]);
    dev.edit("root.hbs", "Keys");
    assert!(dev.saved().contains("| Key {...} kept"));
}

#[test]
fn turns_from_before_a_reload_expect_the_new_screens() {
    let dev = Dev::shop();
    dev.send(&["", "1"]);
    dev.edit("root.hbs", "Welcome to the seed shop");
    assert!(dev.saved().contains("dial\n| Welcome to the seed shop\n"));
}

#[test]
fn a_fault_is_saved_as_a_test_that_fails() {
    let dev = Dev::with(&[("root.vis", "DOWN absent 1 Go")]);
    dev.send(&["", "1"]);
    let answer = dev
        .attempt(json!({ "action": "save", "name": "fault", "replace": false }))
        .json();
    assert!(
        answer["notice"]
            .as_str()
            .unwrap()
            .contains("It fails at line")
    );
}

#[test]
fn a_name_cannot_leave_the_folder_or_overwrite_unasked() {
    let dev = Dev::shop();
    dev.send(&[""]);
    let save = |name: &str, replace: bool| {
        dev.attempt(json!({ "action": "save", "name": name, "replace": replace }))
            .status()
    };
    for name in [
        "",
        "../price_list",
        "a/b",
        "a\\b",
        ".hidden",
        "-x",
        "a\0",
        "é",
        &"a".repeat(65),
    ] {
        assert_eq!(save(name, true), 400, "{name:?}");
    }
    let (order, prices) = (dev.read("tests/order.txt"), dev.read("price_list.txt"));
    assert_eq!(
        (save("order.txt", false), dev.read("tests/order.txt")),
        (409, order)
    );

    std::os::unix::fs::symlink(dev.path("price_list.txt"), dev.path("tests/link.txt")).unwrap();
    assert_eq!((save("link", false), save("link", true)), (409, 200));
    assert_eq!(dev.read("price_list.txt"), prices);
    assert_eq!(fs::read_dir(dev.path("tests")).unwrap().count(), 3);
}

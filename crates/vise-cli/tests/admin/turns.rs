//! Changes beside a subscriber's own requests.

use std::thread;
use std::time::Duration;

use crate::backend::Backend;
use crate::client::{Sent, dial};
use crate::process::App;
use crate::rig::{Admin, survey};

const PATCH: &str = "PATCH /v1/sessions/+254700000001";

#[test]
fn a_change_waits_for_the_payment_in_flight_which_is_not_made_again() {
    let backend = Backend::new(Duration::ZERO);
    let app = App::payment(backend.address);
    let admin = Admin::start(&app, &["--store", "memory:"]);
    admin.call(1, 1, &["50"]);
    backend.hold_payments(true);
    let paying = Sent::dial(admin.server.address, 1, 1, "50*4321").unwrap();
    backend.wait_for_payments(1);
    let changed = thread::scope(|scope| {
        let change = scope.spawn(|| admin.ask(PATCH, r#"{"set": [9], "end_dialog": true}"#));
        thread::sleep(Duration::from_millis(200));
        let was_waiting = !change.is_finished();
        backend.hold_payments(false);
        assert!(was_waiting);
        change.join().unwrap().json()
    });
    assert_eq!(
        (&changed["turns"], &changed["flags"][0]),
        (&3.into(), &9.into())
    );
    paying.screen();
    dial(admin.server.address, 1, 1, "50*4321");
    assert_eq!(
        backend
            .seen("symbol")
            .iter()
            .filter(|symbol| *symbol == "pay")
            .count(),
        1
    );
}

#[test]
fn after_end_dialog_an_open_call_starts_again_and_its_inputs_are_not_replayed() {
    let app = survey();
    let admin = Admin::start(&app, &["--store", "memory:", "--resume", "1h"]);
    let send = |text| dial(admin.server.address, 1, 1, text);
    assert!(admin.call(1, 1, &["maize"]).starts_with("CON Bags?"));
    admin.ask(PATCH, r#"{"end_dialog": true}"#).json();
    assert_eq!([send("maize*4"), send("maize*4")], ["CON Crop?"; 2]);
    send("maize*4*tea");
    assert_eq!(send("maize*4*tea*7"), "END Thanks");
    let saved = admin.ask("GET /v1/results/harvest.jsonl", "").json();
    assert_eq!(
        saved["answers"],
        serde_json::json!({"crop": "tea", "bags": "7"})
    );

    // A dropped call whose dialog was ended is not offered for resuming.
    admin.call(1, 2, &["maize"]);
    admin.ask(PATCH, r#"{"end_dialog": true}"#).json();
    assert_eq!(admin.call(1, 3, &[]), "CON Crop?");
}

#[test]
fn a_change_of_language_on_a_page_that_the_new_language_lacks_breaks_no_screen() {
    let long = "Word after word after word. ".repeat(14);
    let (flow, assembly) = (survey(), App::counter());
    std::fs::create_dir_all(flow.0.path().join("locale/swa")).unwrap();
    flow.write(
        "survey.flow",
        &format!("flow root\n  show \"{long}\"\n    1 \"Done\": end \"Bye\""),
    );
    flow.write(
        "locale/swa/default.po",
        &format!("msgid \"{long}\"\nmsgstr \"Fupi\"\n"),
    );
    assembly.write(
        "root.vis",
        "LOAD terms 0\nMAP terms\nMNEXT Next 98\nHALT\nINCMP > 98\nINCMP . *",
    );
    assembly.write("root.hbs", "{{terms}}");
    assembly.write("terms.txt", &long.replace(". ", "\n"));
    assembly.write("terms_swa.txt", "Fupi");
    assembly.write("handlers.lua", "return {}");
    for app in [flow, assembly] {
        let admin = Admin::start(&app, &["--store", "memory:"]);
        let first = admin.call(1, 1, &[]);
        let next = first.lines().last().unwrap().split(':').next().unwrap();
        dial(admin.server.address, 1, 1, next);
        assert_eq!(admin.ask(PATCH, r#"{"language": "swa"}"#).json()["page"], 1);
        for text in [next, &format!("{next}*7")] {
            let screen = dial(admin.server.address, 1, 1, text);
            assert!(screen.starts_with("CON "), "{screen}");
        }
    }
}

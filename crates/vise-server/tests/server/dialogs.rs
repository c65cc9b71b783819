//! How calls begin and end, and what is kept of them.

use vise_engine::Settings;
use vise_state::Record;

use crate::rig::{NUMBER, Rig, con, end};
use crate::shop::{self, FAULT, HOME, shop};

#[tokio::test]
async fn a_new_call_starts_a_new_dialog_and_keeps_the_data() {
    let rig = Rig::new("");
    rig.walk("a", &["1", "a"]).await;
    assert_eq!(rig.dial("b", "").await, con(HOME));
    assert_eq!(rig.session().data.get("first"), Some("called"));
    rig.assert_metric(r#"vise_dialogs_abandoned_total{node="second"} 1"#)
        .await;
}

#[tokio::test]
async fn an_expired_dialogs_input_is_not_applied_to_the_next() {
    let rig = Rig::new("idle_timeout = 60");
    rig.walk("a", &["1", "a"]).await;
    rig.age(61);
    for _ in 0..2 {
        assert_eq!(rig.dial("a", "1*a*2").await, con(HOME));
    }
    assert_eq!(rig.dial("a", "1*a*2*1").await, "CON first?");
    assert_eq!(rig.invoked(), ["first(a)"]);
}

#[tokio::test]
async fn a_finished_call_takes_no_more_input_until_its_id_is_used_afresh() {
    let rig = Rig::new("");
    rig.walk("a", &["1", "a", "b", "c", "d"]).await;
    rig.hang_up("a").await;
    for text in ["1*a*b*c*d", "1*a*b*c*d*1", ""] {
        assert_eq!(rig.dial("a", text).await, end("Paid"));
    }
    rig.assert_metric(r#"vise_dialogs_ended_total{node="paid"} 1"#)
        .await;
    rig.age(181);
    assert_eq!(rig.walk("a", &["1"]).await, "CON first?");
}

#[tokio::test]
async fn an_end_notice_closes_the_dialog() {
    let rig = Rig::new("");
    rig.walk("a", &["1"]).await;
    rig.hang_up("a").await;
    assert!(!rig.session().dialog.is_open());
    assert_eq!(rig.dial("a", "1*a").await, end(FAULT));
    assert_eq!(rig.dial("b", "").await, con(HOME));
    assert_eq!(rig.invoked(), [""; 0]);
    rig.assert_metric(r#"vise_dialogs_abandoned_total{node="first"} 1"#)
        .await;
}

#[tokio::test]
async fn a_blank_first_answer_is_a_repeat_and_its_separator_is_dropped() {
    let rig = Rig::new("");
    assert_eq!(rig.walk("a", &["", "1"]).await, "CON first?");
    assert_eq!(
        rig.walk("b", &["*"]).await,
        format!("CON invalid input: '*'\n{HOME}")
    );
}

#[tokio::test]
async fn text_that_does_not_extend_the_last_is_not_applied() {
    let rig = Rig::new("");
    rig.walk("a", &["1"]).await;
    assert_eq!(rig.dial("a", "éa").await, "CON first?");
    assert_eq!(rig.invoked(), [""; 0]);
}

#[tokio::test]
async fn a_call_whose_dialog_an_operator_ends_is_not_played_again() {
    let rig = Rig::new("");
    rig.walk("a", &["1", "a"]).await;
    let bytes = rig.record();
    let mut record = Record::decode(&bytes).unwrap();
    record.end_dialog();
    rig.store
        .save(NUMBER, rig.session().revision, record.encode().unwrap())
        .unwrap();
    assert_eq!(rig.dial("a", "1*a*b").await, con(HOME));
    assert_eq!(rig.invoked(), ["first(a)"]);
}

#[tokio::test]
async fn a_call_is_not_replayed_on_a_session_that_has_no_record_of_it() {
    let rig = Rig::new("");
    rig.walk("a", &["1", "a"]).await;
    let mut session = rig.session();
    session.call = None;
    let record = Record::without_dialog(&session).encode().unwrap();
    rig.store.save(NUMBER, session.revision, record).unwrap();
    assert_eq!(rig.dial("a", "1*a*b").await, con(HOME));
    assert_eq!(rig.invoked(), ["first(a)"]);
}

#[tokio::test]
async fn shortcuts_can_be_turned_off() {
    let rig = Rig::new("shortcuts = false");
    assert_eq!(rig.dial("a", "1*a").await, con(HOME));
    assert_eq!(rig.dial("a", "1*a*1").await, "CON first?");
}

#[tokio::test]
async fn shortcuts_stop_at_a_failed_handler() {
    let application = shop(Settings::default())
        .node("_catch", "HALT\nMOVE paid")
        .template("_catch", "Pay anyway?");
    let rig = Rig::of(application, Default::default());
    assert_eq!(rig.dial("a", "9*1").await, "CON error fails:7\nPay anyway?");
    rig.assert_metric(r#"vise_handler_failures_total{symbol="fails"} 1"#)
        .await;
}

#[tokio::test]
async fn changed_code_starts_the_dialog_again_and_other_changes_do_not() {
    let rig = Rig::new("");
    rig.walk("a", &["1"]).await;
    let reworded = shop(Settings::default()).template("second", "Next?");
    rig.server
        .replace_engine(shop::engine(reworded, &rig.invocations));
    assert_eq!(rig.dial("a", "1*a").await, "CON Next?");
    let recoded = shop(Settings::default()).node("second", "HALT\nMOVE paid");
    rig.server
        .replace_engine(shop::engine(recoded, &rig.invocations));
    assert_eq!(rig.dial("a", "1*a*1").await, con(HOME));
    assert_eq!(rig.invoked(), ["first(a)"]);
}

/// Records that are equal for different PINs hold neither a PIN nor a hash of one.
#[tokio::test]
async fn the_record_does_not_depend_on_what_was_typed() {
    for path in [&[][..], &["1"], &["10"], &["1", "a", "b", "c"]] {
        let mut records = Vec::new();
        for pin in ["4321", "8765"] {
            let rig = Rig::new("");
            let inputs = [path, &[pin]].concat();
            let reply = rig.walk("a", &inputs).await;
            assert_eq!(rig.dial("a", &inputs.join("*")).await, reply);
            assert_eq!(reply.contains(pin), matches!(path, [] | ["10"]), "{reply}");
            let mut session = rig.session();
            session.call.as_mut().unwrap().last_seen_ms = 0;
            records.push(rig.engine.encode(&session).unwrap());
        }
        assert_eq!(records[0], records[1]);
    }
}

#[tokio::test]
async fn the_record_of_calls_is_bounded_and_survives_json() {
    let rig = Rig::new("");
    for call in 0..20 {
        rig.walk(&call.to_string(), &["10", "4321"]).await;
    }
    assert_eq!(rig.session().call.unwrap().earlier.len(), 8);
    let bytes = rig.record();
    let json = serde_json::to_string(&Record::decode(&bytes).unwrap()).unwrap();
    let is_exact = |digits: &str| {
        digits
            .parse::<u64>()
            .map_or(true, |number| number < 1 << 53)
    };
    assert!(
        json.split([':', ',', '[', ']', '}']).all(is_exact),
        "{json}"
    );
    assert_eq!(
        serde_json::from_str::<Record>(&json)
            .unwrap()
            .encode()
            .unwrap(),
        bytes
    );
}

#[tokio::test]
async fn a_session_goes_after_its_retention_time() {
    let rig = Rig::new("retention = '20ms'");
    rig.dial("a", "3").await;
    tokio::time::sleep(std::time::Duration::from_millis(50)).await;
    assert_eq!(rig.dial("b", "").await, con(HOME));
}

#[tokio::test]
async fn a_shortcut_turns_pages_and_stops_at_one_that_it_has_answered() {
    let rig = Rig::new("");
    let first_page = rig.dial("a", "2").await;
    assert_eq!(rig.dial("b", "2*98*97*0*1").await, first_page);
    assert_eq!(rig.dial("c", "2*98*0*1").await, con(HOME));
}

#[tokio::test]
async fn an_id_is_free_five_seconds_after_the_end_notice_and_not_the_last_screen() {
    let rig = Rig::new("");
    rig.walk("a", &["1"]).await;
    rig.age(30);
    rig.hang_up("a").await;
    assert_eq!(rig.dial("a", "").await, end(FAULT));
    rig.age(6);
    assert_eq!(rig.dial("a", "").await, con(HOME));
}

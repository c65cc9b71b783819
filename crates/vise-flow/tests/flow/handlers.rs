//! What handlers get in a flow, and what is stored.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use vise_engine::{Engine, Failure, FaultKind, MemoryStore, Reply, Row, SavedForm, Session, Store};

use crate::{CALLER, engine, play, play_in};

const PAY: &str = r#"flow root
  pick payee "To?"
    a "Amina"
    b "Baraka"
  ask amount number 1..999 "Amount?"
  ask pin secret 4 "PIN?"
    check check_pin
  get look 9
  run pay 40
  save payments
  menu "{{pay}}"
    1 "Again": again"#;

type Heard = Arc<Mutex<Vec<String>>>;

/// Each handler notes its symbol, input and answers. `pay` returns its key.
fn bank() -> (Engine, Heard) {
    let heard = Heard::default();
    let engine =
        ["_first", "check_pin", "look", "pay"]
            .into_iter()
            .fold(engine(PAY), |engine, symbol| {
                let heard = Arc::clone(&heard);
                engine.handler(symbol, move |call| {
                    let answers: Vec<_> = call.answers().map(|(_, value)| value).collect();
                    heard.lock().unwrap().push(format!(
                        "{symbol} [{}] {}",
                        call.input(),
                        answers.join(" ")
                    ));
                    Ok(match symbol {
                        "check_pin" if call.input() == "2580" => Reply::accept(),
                        "check_pin" => Reply::refuse(call.idempotency_key()),
                        _ => Reply::new(if symbol == "pay" {
                            call.idempotency_key()
                        } else {
                            String::new()
                        }),
                    })
                })
            });
    (engine, heard)
}

#[test]
fn a_secret_reaches_only_its_check_and_the_run() {
    let ((engine, heard), store) = (bank(), MemoryStore::new());
    play_in(&store, &engine, &["", "1", "50"]);
    heard.lock().unwrap().clear();
    play_in(&store, &engine, &["2580"]);
    assert_eq!(
        *heard.lock().unwrap(),
        [
            "_first [] +254700000001 a 50",
            "check_pin [2580] +254700000001 a 50",
            "look [] +254700000001 a 50",
            "pay [2580] +254700000001 a 50 "
        ]
    );
    let record = store.load(CALLER).unwrap().unwrap().record;
    assert!(!record.windows(4).any(|window| window == b"2580"));
    assert!(engine.load(&store, CALLER).unwrap().dialog.has_secret);
}

#[test]
fn a_runs_key_follows_the_answers_and_nothing_else() {
    let key = |inputs: &[&str]| play(&bank().0, inputs).text[..32].to_owned();
    let usual = key(&["1", "50", "2580"]);
    assert_eq!(
        key(&["x", "2", "0", "amina", "1000", "050", "1111", "2580"]),
        usual
    );
    assert_ne!(key(&["2", "50", "2580"]), usual);
    assert_ne!(key(&["1", "51", "2580"]), usual);
    assert_ne!(key(&["1", "50", "2580", "1", "1", "50", "2580"]), usual);
}

#[test]
fn each_try_of_a_secret_has_a_key_of_its_own() {
    let reason = |inputs: &[&str]| play(&bank().0, inputs).text;
    assert_ne!(
        reason(&["1", "50", "1111"]),
        reason(&["1", "50", "1111", "1111"])
    );
}

#[test]
fn a_turn_that_is_tried_again_saves_its_form_once() {
    let ((engine, _), store) = (bank(), MemoryStore::new());
    play_in(&store, &engine, &["", "2", "50"]);
    let mut lost = engine.load(&store, CALLER).unwrap();
    engine.turn(&mut lost, "2580").unwrap();
    store
        .add_submission(&lost.saved_forms[0].encode().unwrap())
        .unwrap();
    play_in(&store, &engine, &["2580", "1", "1", "7", "2580"]);

    let mut saved = Vec::new();
    let mut visit = |submission: &_| {
        let answers = SavedForm::decode(submission).unwrap().answers;
        saved.push(
            answers
                .iter()
                .map(|(name, value)| format!("{name}={}", value.as_str()))
                .collect::<Vec<_>>()
                .join(" "),
        );
        ControlFlow::Continue(())
    };
    store.scan_submissions("payments", 0, &mut visit).unwrap();
    saved.sort();
    assert_eq!(saved, ["payee=a amount=7", "payee=b amount=50"]);
}

#[test]
fn a_shortcut_stops_at_a_refusal_a_secret_and_a_handlers_rows() {
    let stops = |engine: &Engine, inputs: &[&str]| play(engine, inputs).stops_shortcut;
    let (bank, _) = bank();
    assert_eq!(
        [&[][..], &["1"], &["1", "x"], &["1", "5"]].map(|inputs| stops(&bank, inputs)),
        [false, false, true, true]
    );
    let source =
        "flow root\n  pick a from rows \"A\"\n    refused: ask b digits 1 \"B\"\n  end \".\"";
    assert!(stops(
        &engine(source).handler("rows", |_| Ok(Reply::rows([Row::new("a", "")]))),
        &[]
    ));
    assert!(stops(
        &engine(source).handler("rows", |_| Ok(Reply::refuse("No"))),
        &[]
    ));
}

#[test]
fn too_many_rows_are_a_failure_and_no_source_is_a_fault() {
    let source = "flow root\n  pick a from rows \"A\"\n    failed: end \"Failed\"\n  end \".\"";
    let with_rows = |count: usize| {
        engine(source).handler("rows", move |_| {
            Ok(Reply::rows(vec![Row::new("a", ""); count]))
        })
    };
    assert!(play(&with_rows(1000), &[]).has_next);
    assert_eq!(play(&with_rows(1001), &[]).text, "Failed");
    let fault = engine(source)
        .turn(&mut Session::new(CALLER), "")
        .unwrap_err();
    assert_eq!(
        (fault.kind, fault.location.unwrap().line),
        (FaultKind::MissingRows("rows".into()), Some(2))
    );
}

#[test]
fn a_failure_of_first_shows_no_symbol() {
    let engine = engine(PAY).handler("_first", |_| Err(Failure::status(3)));
    assert_eq!(
        play(&engine, &[]).text,
        "Sorry, something went wrong. Please try again later."
    );
}

#[test]
fn a_menu_offers_what_it_showed_even_if_a_flag_changes() {
    let engine = engine(
        "flow root\n  menu \"M\"\n    1 \"Join\" if not member: end \"Joined\"\n    2 \"Quit\": end \"Bye\"",
    );
    let mut session = Session::new(CALLER);
    engine.turn(&mut session, "").unwrap();
    session.flags.set(8, true);
    assert_eq!(engine.turn(&mut session, "1").unwrap().text, "Joined");
}

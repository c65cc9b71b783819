use std::time::Duration;

use pollster::block_on;
use vise_admin::{Admin, AdminError, Change, Erase, IfMissing, Local, SessionView, Values};
use vise_engine::{Engine, Session};
use vise_state::Data;
use vise_store::{Acquired, LeaseStore, MemoryStore, Store, StoreError};

use crate::with_flows;

const ID: &str = "+254700000001";

fn patch(admin: &Local<'_>, id: &str, json: &str) -> Result<SessionView, AdminError> {
    admin.change(id, &Change::from_json(json.as_bytes())?, IfMissing::Create)?;
    admin.session(id, Values::Revealed)
}

fn engine() -> Engine {
    let flow = "flow root\n  ask name text 1..9 \"Name?\"\n  ask age number 1..99 \"Age?\"\n  end \"{{name}} {{age}}\"";
    Engine::new(with_flows(flow, &[]))
}

#[test]
fn a_change_leaves_the_open_dialog_and_all_else_as_it_was() {
    let (store, engine) = (MemoryStore::new(), engine());
    let mut session = Session::new(ID);
    session.data.set("kept", "1").unwrap();
    for input in ["", "Amina"] {
        engine.turn(&mut session, input).unwrap();
    }
    engine.save(&store, &mut session).unwrap();

    let admin = Local::new(&store);
    let view = patch(
        &admin,
        ID,
        r#"{"set": [9, "8"], "data": {"due": 10.50}, "language": "sw"}"#,
    )
    .unwrap();
    assert_eq!((&*view.flags, view.turns), (&[8, 9][..], 2));
    assert_eq!(
        [&view.data["due"], &view.data["kept"], &view.answers["name"]],
        ["10.50", "1", "Amina"]
    );
    assert_eq!(view.screen.as_deref(), Some("root.age"));
    assert_eq!(
        admin.session(ID, Values::Masked).unwrap().answers["name"],
        "****"
    );
    assert_eq!(
        engine
            .turn(&mut engine.load(&store, ID).unwrap(), "41")
            .unwrap()
            .text,
        "Amina 41"
    );

    assert!(patch(&admin, ID, "{}").unwrap() == view);
    let view = patch(
        &admin,
        ID,
        r#"{"reset": [9], "data": {"due": null}, "language": null, "end_dialog": true}"#,
    )
    .unwrap();
    assert_eq!(
        (&*view.flags, view.data.len(), view.language, view.page),
        (&[8][..], 1, None, None)
    );
}

#[test]
fn a_bad_change_changes_nothing_and_quotes_no_value() {
    let (store, engine) = (MemoryStore::new(), engine());
    let admin = Local::new(&store)
        .application(Some(engine.application()))
        .retention(None);
    let too_much = format!(
        r#"{{"data": {{"k": "{}"}}}}"#,
        "4321".repeat(Data::MAX_BYTES / 4)
    );
    for (json, message) in [
        ("", "no object"),
        ("[]", "no object"),
        (r#"{"sets": []}"#, "unknown field `sets`"),
        (
            r#"{"set": ["lockd"], "data": {"a": "4321"}}"#,
            "not one of the application's flags",
        ),
        (r#"{"set": [6]}"#, "from 8 to 1023"),
        (r#"{"set": ["locked"], "reset": [8]}"#, "both set and reset"),
        (r#"{"data": "4321"}"#, "wrong type at line 1"),
        (r#"{"data": {"pin": [4321]}}"#, "no text or number"),
        (r#"{"language": "4321"}"#, "not a language"),
        (&too_much, "delete old entries"),
    ] {
        let error = patch(&admin, ID, json).err().unwrap().to_string();
        assert!(
            error.contains(message) && !error.contains("4321"),
            "{error}"
        );
    }
    assert!(store.load(ID).unwrap().is_none());
    // Each of those gave its lease up.
    patch(&admin.patience(Duration::ZERO), ID, "{}").unwrap();
}

#[test]
fn a_number_is_found_however_it_is_written_and_an_exact_id_wins() {
    let store = MemoryStore::new();
    let admin = Local::new(&store).country_code(Some(254));
    for given in ["254700000001", "0700000001", ID] {
        assert_eq!(patch(&admin, given, "{}").unwrap().id, ID);
    }
    engine()
        .save(&store, &mut Session::new("0700000001"))
        .unwrap();
    assert_eq!(
        admin.delete("0700000001", Erase::Session).unwrap().id,
        "0700000001"
    );
    assert!(store.load(ID).unwrap().is_some());
}

#[test]
fn nothing_is_written_while_a_turn_holds_the_lease() {
    let store = MemoryStore::new();
    let admin = Local::new(&store).patience(Duration::from_millis(10));
    patch(&admin, ID, "{}").unwrap();
    let acquired = block_on(store.acquire(ID, Duration::from_secs(600))).unwrap();
    assert!(matches!(acquired, Acquired::Granted { .. }));
    for outcome in [
        patch(&admin, ID, r#"{"set": [8]}"#).err(),
        patch(&admin.retention(None), ID, r#"{"set": [8]}"#).err(),
        admin.delete(ID, Erase::Session).err(),
        admin.set_aside(ID).err(),
    ] {
        assert!(matches!(outcome, Some(AdminError::Store(StoreError::Busy))));
    }
    assert!(admin.session(ID, Values::Masked).unwrap().flags.is_empty());
}

#[test]
fn a_change_never_lets_a_session_outlive_its_retention() {
    let store = MemoryStore::new();
    let as_server = Local::new(&store).retention(Some(Duration::from_millis(300)));
    as_server
        .change(ID, &Change::default(), IfMissing::Create)
        .unwrap();
    let _may_have_expired = Local::new(&store).change(ID, &Change::default(), IfMissing::Fail);
    std::thread::sleep(Duration::from_millis(350));
    assert!(store.load(ID).unwrap().is_none());
}

#[test]
fn a_damaged_record_is_never_overwritten() {
    let store = MemoryStore::new();
    store.save(ID, None, b"\x01broken".to_vec()).unwrap();
    let outcome = patch(&Local::new(&store).retention(None), ID, "{}");
    assert!(matches!(outcome, Err(AdminError::Record(..))));
    assert_eq!(store.load(ID).unwrap().unwrap().record, b"\x01broken");
}

use std::sync::{Arc, Mutex};
use std::task::{Context, Waker};

use vise_engine::{
    Application, Call, Engine, FlagDeclaration, MemoryStore, Observer, Outcome, Position, Session,
    Settings,
};

use crate::{engine, screens};

#[test]
fn one_engine_serves_many_threads() {
    let engine = engine(&[("root", "HALT; LOAD who 9; HALT", "> ")])
        .handler("who", |call| Ok(call.session_id().into()));
    let store = MemoryStore::new();
    std::thread::scope(|scope| {
        for id in ["a", "b", "c"] {
            let (engine, store) = (&engine, &store);
            scope.spawn(move || {
                engine.stored_turn(store, id, "").unwrap();
                assert_eq!(
                    engine.stored_turn(store, id, "1").unwrap().text,
                    format!("> {id}")
                );
            });
        }
    });
}

#[test]
fn an_async_handler_serves_blocking_and_awaited_turns() {
    let engine = engine(&[("root", "LOAD a 9; HALT", "")])
        .async_handler("a", |call| Box::pin(async move { Ok(call.node().into()) }));
    assert_eq!(screens(&engine, &[]), ["root$"]);
    assert_eq!(
        pollster::block_on(engine.begin(&mut Session::new("id"), "").run_async())
            .unwrap()
            .text,
        "root"
    );
}

#[test]
fn a_turn_that_is_given_up_keeps_the_data_and_ends_the_dialog() {
    let engine = engine(&[("root", "HALT; LOAD slow 1; INCMP . *", "Top")]).async_handler(
        "slow",
        |mut call| {
            Box::pin(async move {
                call.data_mut().set("asked", "yes")?;
                std::future::pending().await
            })
        },
    );
    let mut session = Session::new("id");
    engine.turn(&mut session, "").unwrap();
    let mut turn = Box::pin(engine.begin(&mut session, "1").run_async());
    assert!(
        turn.as_mut()
            .poll(&mut Context::from_waker(Waker::noop()))
            .is_pending()
    );
    drop(turn);
    assert_eq!(
        (session.data.get("asked"), session.dialog.is_open()),
        (Some("yes"), false)
    );
}

#[test]
fn idempotency_keys_repeat_only_when_a_turn_does() {
    let keys = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&keys);
    let engine = engine(&[("root", "LOAD a 1; RELOAD a; HALT; INCMP . *", "Top")]).handler(
        "a",
        move |call| {
            seen.lock().unwrap().push(call.idempotency_key());
            Ok("".into())
        },
    );
    screens(&engine, &["1"]);
    screens(&engine, &["2"]);
    engine.turn(&mut Session::new("other"), "").unwrap();
    let keys = keys.lock().unwrap();
    assert_eq!(keys[..3], keys[3..6]);
    assert_eq!(
        keys.iter().collect::<std::collections::HashSet<_>>().len(),
        5
    );
}

#[test]
fn an_observer_can_set_a_flag_and_answer_a_call() {
    struct Steer(Vec<u32>);
    impl Observer for Steer {
        fn before(&mut self, _: Position, session: &mut Session) {
            session.flags.set(8, true);
        }
        fn after(&mut self, position: Position, _: &Session) {
            self.0.push(position.index);
        }
        fn intercept(&mut self, call: &mut Call<'_>) -> Option<Outcome> {
            Some(Ok(call.symbol().into()))
        }
    }
    let engine = engine(&[
        ("root", "MSINK; CATCH other 8 1; HALT", "Top"),
        ("other", "LOAD unwritten 9; HALT", ""),
    ]);
    let mut steer = Steer(Vec::new());
    assert_eq!(
        engine
            .begin(&mut Session::new("id"), "")
            .observe(&mut steer)
            .run()
            .unwrap()
            .text,
        "unwritten"
    );
    assert_eq!(steer.0, [0, 1, 0, 1]);
}

#[test]
fn a_screen_says_where_it_quotes_the_input() {
    let engine: Engine = engine(&[("root", "HALT; INCMP . 1", "Top")]);
    let mut session = Session::new("id");
    engine.turn(&mut session, "").unwrap();
    let screen = engine.turn(&mut session, " 4321 ").unwrap();
    assert_eq!(&screen.text[screen.quoted_input.unwrap()], "4321");
    assert_eq!(
        engine.current_screen(&session).unwrap().unwrap().text,
        "invalid input\nTop"
    );
}

#[test]
fn a_build_reports_every_problem() {
    let mut settings = Settings::default();
    (settings.flags, settings.next) = (vec![FlagDeclaration::new("low", 3)], "97".into());
    let error = Application::builder(settings)
        .node("root", "HALT\nMOVV a")
        .template("root", "\n\n{{")
        .build()
        .unwrap_err();
    let places: Vec<_> = error
        .problems
        .iter()
        .map(|problem| (problem.file.as_deref(), problem.line))
        .collect();
    assert_eq!(
        places,
        [
            (None, None),
            (None, None),
            (Some("root.vis"), Some(2)),
            (Some("root.hbs"), Some(3))
        ]
    );
}

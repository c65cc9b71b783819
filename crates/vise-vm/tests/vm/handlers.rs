use vise_state::{Flags, Notice, Showing};
use vise_vm::{Options, Rejection, Reply};

use crate::{subscriber, subscriber_with};

#[test]
fn a_rejected_reply_is_a_failure_that_changes_no_flag() {
    for (content, set, rejection) in [
        ("12345", 8, Rejection::OverSize { length: 5, size: 4 }),
        ("", 1024, Rejection::UnknownFlag(1024)),
        ("qq", Flags::LANG, Rejection::UnknownLanguage),
    ] {
        let mut caller = subscriber(&["root: LOAD v 4; HALT", "_catch: HALT"]);
        let stack = caller.turn_with("", |vm, session| {
            assert_eq!(
                vm.answer(session, content.into(), &[], &[9, set]),
                Err(rejection.clone())
            );
        });
        assert_eq!(stack.unwrap(), "root _catch");
        assert_eq!(
            caller.session.flags.iter().collect::<Vec<_>>(),
            [Flags::LOADFAIL]
        );
        assert!(matches!(
            caller.shown.notice,
            Some(Notice::Failure { status: 0, .. })
        ));
    }
}

#[test]
fn assembly_takes_no_refusal() {
    let mut caller = subscriber(&["root: LOAD v 4; HALT"]);
    let turn = caller.turn_with("", |vm, session| {
        let mut reply = Reply::default();
        reply.refusal = Some("No.".into());
        assert_eq!(vm.reply(session, reply), Err(Rejection::RefusalOutsideFlow));
    });
    assert_eq!(
        (turn.unwrap().as_str(), caller.shown.showing),
        ("root", Showing::NoticeAlone)
    );
}

#[test]
fn terminate_makes_the_content_the_last_screen() {
    let mut caller = subscriber(&["root: LOAD v 9; LOAD never 1; HALT; INCMP . *"]);
    caller
        .turn_with("", |vm, session| {
            vm.answer(session, "Closed".into(), &[], &[Flags::TERMINATE])
                .unwrap()
        })
        .unwrap();
    assert_eq!(
        (caller.shown.showing, caller.ran.len()),
        (Showing::Farewell("Closed".into()), 1)
    );
    assert!(!caller.session.dialog.is_open());
}

#[test]
fn fit_values_keeps_a_long_value_whole() {
    let mut options = Options::default();
    options.fit_values = true;
    let mut caller = subscriber_with(options, &["root: HALT; LOAD v 2; HALT"]);
    caller.turns(&["", "receipt"]).unwrap();
    assert_eq!(caller.value("v"), Some("receipt"));
}

#[test]
fn as_in_go_vise_an_empty_or_oversize_reload_keeps_the_old_value() {
    let mut options = Options::default();
    options.go_vise = true;
    let mut caller = subscriber_with(options, &["root: HALT; LOAD v 4; RELOAD v; MOVE ."]);
    caller.turns(&[""]).unwrap();
    for (input, value) in [
        ("old", "old"),
        ("", "old"),
        ("too long", "old"),
        ("new", "new"),
    ] {
        caller.turns(&[input]).unwrap();
        assert_eq!(caller.value("v"), Some(value));
    }
}

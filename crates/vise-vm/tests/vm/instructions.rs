use vise_state::{Flags, Notice, Position, Showing};
use vise_vm::{FaultKind, Vm, Yield};

use crate::subscriber;

#[test]
fn moves_change_the_stack() {
    let menu = "HALT; INCMP a 1; INCMP _ 2; INCMP ^ 3; INCMP . 4";
    let mut caller = subscriber(&[&format!("root:{menu}"), &format!("a:{menu}")]);
    for (input, stack) in [
        ("", "root"),
        ("1", "root a"),
        ("1", "root a a"),
        ("4", "root a a"),
        ("2", "root a"),
        ("1", "root a a"),
        ("3", "root"),
    ] {
        assert_eq!(caller.turns(&[input]).unwrap(), stack);
    }
}

#[test]
fn code_after_a_move_runs_first_and_in_the_new_frame() {
    let mut caller = subscriber(&[
        "root: HALT; INCMP a *; INCMP b 1; LOAD early 9",
        "a: LOAD late 9; HALT; INCMP _ *",
        "b: HALT",
    ]);
    assert_eq!(caller.turns(&["", " 1 "]).unwrap(), "root a");
    assert_eq!(caller.ran, ["early(1)", "late(1)"]);
    caller.turns(&["x"]).unwrap();
    assert_eq!(caller.value("early"), None);
}

#[test]
fn catch_drops_the_pending_code_if_its_flag_has_the_mode() {
    let nodes = [
        "root: CATCH a 8 1; CATCH b 9 0; LOAD never 1",
        "a: HALT",
        "b: HALT",
    ];
    let mut caller = subscriber(&nodes);
    assert_eq!(caller.turns(&[""]).unwrap(), "root b");
    caller.session.flags.set(8, true);
    assert_eq!(caller.turns(&[""]).unwrap(), "root a");
    assert!(caller.ran.is_empty());
}

#[test]
fn croak_starts_again_with_no_flags_and_no_input() {
    let mut caller = subscriber(&["root: LOAD heard 9; HALT; INCMP a *", "a: CROAK 8 1; HALT"]);
    caller.session.flags.set(8, true);
    assert_eq!(caller.turns(&["", "7"]).unwrap(), "root");
    assert_eq!(caller.ran, ["heard()", "heard()"]);
    assert_eq!(caller.session.flags, Flags::default());
}

#[test]
fn load_runs_once_and_reload_replaces_the_value_in_its_own_frame() {
    let mut caller = subscriber(&[
        "root: LOAD v 9; HALT; INCMP a *",
        "a: LOAD v 9; RELOAD v; HALT; INCMP _ *",
    ]);
    caller.turns(&["", "new"]).unwrap();
    assert!(
        caller
            .shown
            .view
            .is_exposed(caller.program.symbol("v").unwrap())
    );
    caller.turns(&["up"]).unwrap();
    assert_eq!(caller.ran, ["v()", "v(new)"]);
    assert_eq!(caller.value("v"), Some("new"));
}

#[test]
fn a_repeated_selector_replaces_its_entry_in_place() {
    let mut caller = subscriber(&[
        "root: MOVE a; MOUT old 1; MOUT other 2",
        "a: MOUT new 1; MSINK; MNEXT n 8; MPREV p 7; HALT",
    ]);
    caller.turns(&[""]).unwrap();
    assert_eq!(caller.menu(), ["new", "other"]);
    let view = &caller.shown.view;
    assert!(view.menu_is_sink && view.next.is_some() && view.previous.is_some());
}

#[test]
fn invalid_input_restores_the_screen_or_goes_to_catch() {
    let root = "root: LOAD v 9; MOUT a 1; HALT; INCMP > 8; INCMP < 7; INCMP . 1";
    let mut caller = subscriber(&[root]);
    caller.turns(&["", "x", "8", "7"]).unwrap();
    assert_eq!(
        (caller.menu(), caller.shown.notice, caller.ran.len()),
        (vec!["a"], Some(Notice::InvalidInput), 1)
    );
    assert_eq!(
        subscriber(&[root, "_catch: HALT"])
            .turns(&["", "x"])
            .unwrap(),
        "root _catch"
    );

    let mut moved = subscriber(&["root: HALT; MOVE a", "a: INCMP . 1"]);
    moved.turns(&["", "x"]).unwrap();
    assert_eq!(moved.shown.showing, Showing::NoticeAlone);
}

#[test]
fn input_that_cannot_be_typed_runs_no_code() {
    let mut caller = subscriber(&["root: HALT; LOAD v 0; HALT"]);
    caller.turns(&["", "a\tb", &"1".repeat(256)]).unwrap();
    assert_eq!(
        (caller.shown.notice, caller.ran.len()),
        (Some(Notice::RefusedInput), 0)
    );
}

#[test]
fn a_default_browse_key_turns_the_page_and_runs_no_code() {
    let mut caller = subscriber(&["root: HALT; LOAD v 0; HALT"]);
    caller.turns(&[""]).unwrap();
    caller.session.dialog.has_next = true;
    caller.turns(&["98"]).unwrap();
    assert_eq!(caller.shown.page, 1);
    caller.turns(&["97"]).unwrap();
    assert_eq!((caller.shown.page, caller.ran.len()), (0, 0));
}

#[test]
fn a_fault_names_its_instruction_and_ends_the_dialog() {
    for (code, kind, index) in [
        ("MSINK; MOVE gone", FaultKind::MissingNode("gone".into()), 1),
        ("MAP v", FaultKind::NotLoaded("v".into()), 0),
        ("RELOAD v", FaultKind::NotLoaded("v".into()), 0),
        ("MOVE _", FaultKind::UpFromTop, 0),
        ("MOVE root", FaultKind::TooDeep, 0),
        ("MOVE .", FaultKind::TooManySteps, 0),
    ] {
        let mut caller = subscriber(&[&format!("root: {code}")]);
        let fault = caller.turns(&[""]).unwrap_err();
        assert_eq!((fault.kind, fault.position.unwrap().index), (kind, index));
        assert!(caller.session.dialog.stack.is_empty());
    }
}

#[test]
fn a_step_runs_the_upcoming_instruction() {
    let mut caller = subscriber(&["root: MSINK; MOUT a 1; HALT"]);
    let (mut vm, mut seen) = (
        Vm::start(&caller.program, &mut caller.session, ""),
        Vec::new(),
    );
    loop {
        seen.extend(
            vm.upcoming(&caller.session)
                .map(|Position { index, .. }| index),
        );
        if vm.step(&mut caller.session).unwrap() == Some(Yield::Show) {
            break;
        }
    }
    assert_eq!(seen, [0, 1, 2]);
}

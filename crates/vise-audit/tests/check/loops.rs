//! Cycles, and the limits on frames and instructions.

use serde_json::json;
use vise_audit::Code;

use crate::case;

fn root(code: &str) -> crate::Case {
    case(&[("root.vis", code), ("root.hbs", "Hello")])
}

#[test]
fn a_cycle_that_nothing_ends_is_endless() {
    root("MOVE .").finds(&["endless-loop root.vis:1"]);
    root("MOVE root").finds(&["endless-loop root.vis:1"]);
    root("CROAK 8 0").finds(&["endless-loop root.vis:1"]);
    root("LOAD h 1;RELOAD h;CATCH . 8 1;MOVE .")
        .options(json!({"levels": {"double-call": "allow"}}))
        .finds(&["endless-loop root.vis:4"]);
    case(&[("root.vis", "MOVE a"), ("a.vis", "MOVE _")]).finds(&["endless-loop a.vis:1"]);
}

#[test]
fn a_load_that_calls_only_once_cannot_end_a_cycle() {
    root("LOAD h 1;CATCH . 8 1;HALT").finds(&["endless-loop root.vis:2 +8"]);
    case(&[
        ("root.vis", "LOAD h 1;CATCH a 8 1;HALT"),
        ("a.vis", "MOVE _"),
    ])
    .finds(&["endless-loop a.vis:1 +8"]);
}

#[test]
fn a_cycle_that_a_handler_can_end_is_a_warning() {
    let files = [
        ("root.vis", "CATCH a 8 0;HALT"),
        ("a.vis", "LOAD h 1;MOVE _"),
    ];
    assert!(case(&files).finds(&["possible-loop a.vis:2"]).passes());
    case(&files)
        .options(json!({"handlers": {"h": {"resets": [8]}}}))
        .finds(&["endless-loop a.vis:2"]);
    root("LOAD h 1;CROAK 8 1;HALT").finds(&["possible-loop root.vis:2 +8"]);
    case(&[("root.vis", "LOAD h 1;HALT"), ("_catch.vis", "MOVE _")])
        .finds(&["possible-loop _catch.vis:1 !h"]);
}

#[test]
fn tests_that_exclude_each_other_make_no_loop() {
    case(&[
        ("root.vis", "DOWN a 1 a;DOWN b 2 b;DOWN set 3 c"),
        ("set.vis", "LOAD h 1;HALT"),
        ("a.vis", "CATCH b 8 1;UP 0 back"),
        ("b.vis", "CATCH _ 8 0;HALT"),
    ])
    .finds(&[]);
    case(&[
        ("root.vis", "MOVE a"),
        ("a.vis", "CROAK 8 1;DOWN set 1 a"),
        ("set.vis", "LOAD h 1;HALT"),
    ])
    .finds(&[]);
}

#[test]
fn menus_that_return_by_name_grow_the_stack() {
    let report = case(&[
        ("root.vis", "DOWN a 1 a"),
        ("a.vis", "DOWN b 1 b"),
        ("b.vis", "MOUT back 0;HALT;INCMP root 0"),
    ])
    .finds(&["stack-growth b.vis:3 [1 1 0]"]);
    assert!(report.passes());
    case(&[
        ("root.vis", "DOWN . 1 a"),
        ("_catch.vis", "MOUT back 0;HALT;MOVE root"),
    ])
    .finds(&["stack-growth _catch.vis:3 [x x]"]);
}

#[test]
fn going_up_through_many_frames_is_no_loop() {
    case(&[
        ("root.vis", "DOWN a 1 a"),
        ("a.vis", "CATCH _ 8 1;MOUT more 1;HALT;LOAD h 1;INCMP a 1"),
    ])
    .finds(&["skipped-load a.vis:4 [1 x x]", "stack-growth a.vis:5 [1 1]"]);
}

#[test]
fn pending_code_that_grows_is_never_passed() {
    root("MOVE .;MOVE .").finds(&["endless-loop root.vis:1"]);
    let report = root("HALT;MOVE .;MOVE .").report();
    assert_eq!(
        report
            .findings()
            .iter()
            .map(|finding| finding.code)
            .collect::<Vec<_>>(),
        [Code::Unproved]
    );
}

#[test]
fn the_frame_limit_holds_to_the_frame() {
    let chain = |frames: usize| {
        let files = (1..=frames).map(|n| {
            (
                format!("n{n}.vis"),
                if n < frames {
                    format!("MOVE n{}", n + 1)
                } else {
                    "HALT".into()
                },
            )
        });
        crate::Case {
            files: files.collect(),
            ..case(&[])
        }
        .with(|settings| settings.root = "n1".into())
    };
    chain(128).finds(&[]);
    chain(129).finds(&["too-deep n128.vis:1"]);
}

#[test]
fn the_instruction_limit_holds_to_the_instruction() {
    let long = |count: usize| {
        case(&[
            ("root.vis", &("MSINK;".repeat(4999) + "MOVE a")),
            ("a.vis", &("MSINK;".repeat(count) + "HALT")),
        ])
    };
    long(4999).finds(&[]);
    long(5000).finds(&["too-long a.vis:1"]);
}

#[test]
fn a_loop_is_entered_by_the_caller_that_repeats() {
    case(&[
        ("root.vis", "DOWN back 1 a;DOWN a 2 b"),
        ("a.vis", "MOVE back"),
        ("back.vis", "MOVE _"),
    ])
    .finds(&["endless-loop back.vis:1 [2]"]);
}

//! Scope, flags and pending code along paths.

use serde_json::json;
use vise_engine::FlagDeclaration;

use crate::case;

const SHOWS_H: (&str, &str) = ("shared.hbs", "Value {{h}}");

#[test]
fn a_shared_node_is_blamed_once_with_the_path_that_lacks_the_value() {
    case(&[
        ("root.vis", "DOWN good 1 a;DOWN far 2 b"),
        ("good.vis", "LOAD h 9;DOWN shared 1 a"),
        ("far.vis", "DOWN farther 5 a;DOWN farther 6 a"),
        ("farther.vis", "DOWN shared 7 a"),
        ("shared.vis", "MAP h;UP 0 back"),
        SHOWS_H,
    ])
    .finds(&["not-loaded shared.vis:1 [2 5 7]"]);
}

#[test]
fn a_return_goes_to_its_own_caller() {
    case(&[
        ("root.vis", "DOWN a 1 a;DOWN help 2 b"),
        ("a.vis", "LOAD h 9;DOWN shared 1 a"),
        ("shared.vis", "MAP h;DOWN help 1 a"),
        ("help.vis", "UP 0 back"),
        SHOWS_H,
    ])
    .finds(&[]);
}

#[test]
fn a_flag_that_goes_with_a_value_gives_no_false_report() {
    case(&[
        ("root.vis", "CATCH with 8 1;MOVE join"),
        ("with.vis", "LOAD h 9;CATCH join 8 1;HALT"),
        ("join.vis", "CATCH shared 8 1;HALT"),
        ("shared.vis", "MAP h;HALT"),
        SHOWS_H,
    ])
    .finds(&[]);
}

#[test]
fn opposite_tests_leave_no_third_way() {
    case(&[
        ("root.vis", "LOAD h 1;CATCH a 8 1;CATCH a 8 0;MOVE nowhere"),
        ("a.vis", "HALT"),
    ])
    .finds(&[]);
}

#[test]
fn a_dialog_starts_with_the_flags_that_an_earlier_one_can_leave() {
    let files = [
        ("root.vis", "CATCH nowhere 8 1;DOWN a 1 a"),
        ("a.vis", "LOAD h 9;HALT"),
    ];
    case(&files).finds(&["missing-node root.vis:1 +8"]);
    case(&files)
        .with(|settings| {
            settings
                .flags
                .push(FlagDeclaration::new("f", 8).dialog_scoped())
        })
        .finds(&[]);
    case(&files)
        .options(json!({"handlers": {"h": {"flags": [9]}}}))
        .finds(&[]);
    case(&files)
        .options(json!({"handlers": {"h": {"resets": [8]}}}))
        .finds(&[]);
    case(&files)
        .options(json!({"handlers": {"h": {"effect": true}}}))
        .finds(&["missing-node root.vis:1 +8"]);
}

#[test]
fn code_after_a_match_runs_in_the_new_frame() {
    case(&[
        ("root.vis", "DOWN a 1 a"),
        ("a.vis", "LOAD h 9;MOUT back 0;HALT;INCMP _ 0;RELOAD h"),
    ])
    .finds(&["not-loaded a.vis:5 [1 0]"]);
    case(&[
        ("root.vis", "MOUT a 1;HALT;INCMP shared 1;LOAD h 9"),
        ("shared.vis", "MAP h;HALT"),
        SHOWS_H,
    ])
    .finds(&["skipped-load root.vis:4 [x x]"]);
}

#[test]
fn catch_is_entered_with_every_screens_scope() {
    case(&[
        ("root.vis", "LOAD h 9;DOWN a 1 a"),
        ("a.vis", "HALT"),
        ("_catch.vis", "MAP h;UP 0 back"),
        ("_catch.hbs", "{{h}}"),
    ])
    .finds(&["not-loaded _catch.vis:1 !h"]);
}

#[test]
fn a_path_that_needs_no_failure_is_preferred() {
    case(&[
        ("root.vis", "LOAD h 9;MAP h;DOWN . 1 a"),
        ("root.hbs", "{{h}}"),
        ("_catch.vis", "MOVE nowhere"),
    ])
    .finds(&["missing-node _catch.vis:1 [x]"]);
}

#[test]
fn the_vms_own_flags_are_known() {
    case(&[(
        "root.vis",
        "CATCH nowhere LOADFAIL 1;MOUT a 1;HALT;INCMP . 1;CATCH _ READIN 1",
    )])
    .finds(&["up-from-top root.vis:5 [x]"]);
}

#[test]
fn a_missing_root_or_handler_is_reported() {
    case(&[("other.vis", "HALT")]).finds(&["missing-node root.vis:0"]);
    let files = [("root.vis", "LOAD noop 1;LOAD absent 9;HALT")];
    case(&files).finds(&["missing-handler root.vis:2"]);
    case(&files)
        .options(json!({"host_handlers": true}))
        .finds(&[]);
}

#[test]
fn content_in_one_language_only_is_missing_in_the_others() {
    case(&[
        ("root.vis", "LOAD terms 9;HALT"),
        ("terms.txt:swa", "Masharti"),
    ])
    .finds(&["missing-handler root.vis:1"]);
}

#[test]
fn a_spent_budget_fails_whatever_the_levels() {
    let report = case(&[
        ("root.vis", "DOWN a 1 a # vise: allow orphan-load"),
        ("a.vis", "DOWN b 1 b"),
        ("b.vis", "HALT"),
    ])
    .options(json!({"budget": 4}))
    .finds(&["unproved a.vis:1"]);
    assert!(!report.is_complete() && !report.passes());
    assert!(
        serde_json::from_value::<vise_audit::CheckOptions>(
            json!({"levels": {"unproved": "allow"}})
        )
        .is_err()
    );
}

#[test]
fn an_external_flag_can_change_between_any_two_turns() {
    let with = |code, flags| {
        case(&[("root.vis", code), ("root.hbs", "Hello"), ("a.vis", "HALT")])
            .options(serde_json::json!({"external_flags": flags}))
    };
    let later = "CATCH a 8 1;HALT;CATCH gone 8 1;MOVE a";
    with(later, [9]).finds(&[]);
    with(later, [8]).finds(&["missing-node root.vis:3 [x] +8"]);
    with("CATCH a 8 1;CATCH gone 8 1;HALT", [8]).finds(&[]);
    with("CATCH gone 8 1;MOVE a", [8]).finds(&["missing-node root.vis:1 +8"]);
    with("MOVE a", [5000]).finds(&["load vise.toml:0"]);
}

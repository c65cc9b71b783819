//! The findings that are no faults, and their levels.

use serde_json::json;
use vise_audit::Level;
use vise_engine::Unit;

use crate::{Case, case};

fn root(code: &str) -> Case {
    case(&[("root.vis", code), ("root.hbs", "Hello")])
}

#[test]
fn a_load_needs_some_use() {
    root("LOAD h 9;DOWN . 1 a").finds(&["orphan-load root.vis:1"]);
    root("LOAD h 9;DOWN . 1 a")
        .options(json!({"handlers": {"h": {"effect": true}}}))
        .finds(&[]);
    root("LOAD h 9;HALT").finds(&[]);
    root("LOAD h 9;HALT;RELOAD h;INCMP . *").finds(&[]);
    case(&[
        ("root.vis", "LOAD h 9;MOVE a"),
        ("a.vis", "CATCH b 8 1;HALT"),
        ("b.vis", "HALT"),
    ])
    .finds(&[]);
}

#[test]
fn a_map_must_be_used_in_every_language() {
    case(&[
        ("root.vis", "LOAD h 9;MAP h;HALT"),
        ("root.hbs", "Hi {{h}}"),
        ("root.hbs:swa", "Habari"),
    ])
    .finds(&["orphan-map root.vis:2 swa"]);
}

#[test]
fn a_menu_entry_needs_a_route() {
    root("MOUT a 1;MOUT b 2;HALT;INCMP . 1").finds(&["unrouted-choice root.vis:2"]);
    root("MOUT a 1;MOUT b 2;HALT;INCMP . *").finds(&[]);
    root("MOUT a 1;HALT").finds(&["unrouted-choice root.vis:1"]);
    root("MOUT back 0;HALT;MOVE .").finds(&[]);
    case(&[
        ("root.vis", "MOUT a 1;MOUT b 2;HALT;MOVE route"),
        ("route.vis", "INCMP _ 1;INCMP _ 2;INCMP _ *"),
    ])
    .finds(&[]);
}

#[test]
fn a_selector_clashes_only_where_a_default_entry_can_show() {
    let list = |load: &str| {
        case(&[
            (
                "root.vis",
                &format!("{load};MAP h;MOUT a 98;HALT;INCMP . *"),
            ),
            ("root.hbs", "{{h}}"),
        ])
    };
    list("LOAD h 0").finds(&["selector-clash root.vis:3"]);
    list("LOAD h 9").finds(&[]);
    list("LOAD h 0;MNEXT more 11").finds(&[]);
    root("MOUT a 98;MSINK;HALT;INCMP . 98").finds(&[]);
}

#[test]
fn only_a_way_back_makes_a_later_handler_a_finding() {
    let app = |code| {
        case(&[
            ("root.vis", "DOWN a 1 a"),
            ("a.vis", code),
            ("b.vis", "HALT"),
        ])
        .options(json!({"levels": {"orphan-load": "allow", "skipped-load": "allow"}}))
    };
    app("MOUT back 0;HALT;INCMP _ 0;LOAD h 9;INCMP b *")
        .finds(&["effect-after-match a.vis:4 [1 0]"]);
    app("MOUT back 0;HALT;INCMP b 1;LOAD h 9;INCMP _ 0").finds(&[]);
}

#[test]
fn a_reload_is_a_double_call_only_after_a_load_that_runs() {
    root("LOAD h 9;RELOAD h;HALT").finds(&["double-call root.vis:2"]);
    case(&[
        ("root.vis", "LOAD h 9;DOWN a 1 a"),
        ("a.vis", "LOAD h 9;RELOAD h;HALT"),
    ])
    .finds(&[]);
}

#[test]
fn texts_without_words_need_no_translation() {
    case(&[
        ("root.vis", "DOWN a 1 go;DOWN b 2 stop"),
        ("go.label", "Go"),
        ("go.label:swa", "Nenda"),
        ("a.vis", "LOAD h 9;MAP h;HALT"),
        ("a.hbs", "{{h}}!"),
        ("b.vis", "HALT"),
        ("b.hbs", "Bye"),
    ])
    .finds(&[
        "missing-translation b.hbs:1 swa [2]",
        "missing-translation root.vis:2 swa",
    ]);
}

#[test]
fn another_script_is_reported_only_among_gsm_texts() {
    let app = |label, last| {
        case(&[
            ("root.vis", "DOWN a 1 go"),
            ("go.label", label),
            ("root.hbs", "ሰላም’"),
            ("a.vis", "HALT"),
            ("a.hbs", last),
        ])
    };
    let gsm = |case: Case| case.with(|settings| settings.layout.unit = Unit::Gsm);
    gsm(app("Go", "ደህና ሁን።")).finds(&[]);
    gsm(app("Go", "Bye {{! ’ }}")).finds(&["non-gsm-character root.hbs:1"]);
    app("Go", "Bye").finds(&[]);
}

#[test]
fn a_comment_sets_the_level_of_one_line() {
    root("LOAD h1 9 # vise: allow orphan-load -- counts visits;LOAD h2 9;DOWN . 1 a")
        .finds(&["orphan-load root.vis:2"]);
    root("# vise: allow orphan-load;LOAD h1 9;LOAD h2 9;DOWN . 1 a")
        .finds(&["orphan-load root.vis:3"]);
    root("HALT # vise: allow everything").finds(&["load root.vis:1"]);
    case(&[
        ("root.vis", "HALT"),
        ("root.hbs", "{{x}} {{! vise: allow unmapped-placeholder }}"),
    ])
    .finds(&[]);
    let report = root("LOAD h1 9 # vise: deny orphan-load;LOAD h2 9;DOWN . 1 a")
        .options(json!({"levels": {"orphan-load": "warning"}}))
        .report();
    assert_eq!(
        report
            .findings()
            .iter()
            .map(|finding| finding.severity)
            .collect::<Vec<_>>(),
        [Level::Error, Level::Warning]
    );
}

#[test]
fn a_wrong_declaration_is_reported() {
    let report = root("LOAD h 9;HALT")
        .options(json!({"handlers": {"h": {"flags": ["typo"]}, "gone": {}}}))
        .finds(&["load vise.toml:0", "load vise.toml:0"]);
    assert!(!report.passes());
}

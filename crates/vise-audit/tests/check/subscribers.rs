//! Warnings of what a subscriber would meet, though it is no fault.

use serde_json::json;
use vise_engine::Unit;

use crate::{Case, case};

fn menu(template: &str) -> Case {
    case(&[
        ("root.vis", "HALT;INCMP . 1;INCMP . 2"),
        ("root.hbs", template),
    ])
}

fn gsm(case: Case) -> Case {
    case.with(|settings| settings.layout.unit = Unit::Gsm)
}

#[test]
fn an_empty_text_is_reported_where_it_leaves_a_gap() {
    let with = |file, text| {
        case(&[
            ("root.vis", "DOWN . 1 go"),
            ("root.hbs", "Shop"),
            ("root.hbs:swa", "Duka"),
            (file, text),
        ])
    };
    with("go.label", " \u{200b}").finds(&["empty-text go.label:1"]);
    with("go.label:swa", "").finds(&["empty-text go.label:swa:1 swa"]);
    with("root.hbs:swa", "{{! later }}\n").finds(&["empty-text root.hbs:swa:1 swa"]);
    with("_next.label", "").finds(&["empty-text _next.label:1"]);
    with("_error.label", "").finds(&[]);
    case(&[("root.vis", "DOWN . 1 go"), ("root.hbs", "")]).finds(&[]);
    case(&[
        ("root.vis", "LOAD terms 9;HALT"),
        ("terms.txt", "No refund"),
        ("terms.txt:swa", ""),
    ])
    .finds(&["empty-text terms.txt:swa:1 swa"]);
    case(&[
        ("root.vis", "DOWN a 1 1"),
        ("root.hbs", "1"),
        ("a.vis", "UP 0 0"),
        ("a.hbs:swa", "Bei"),
    ])
    .finds(&["empty-text a.vis:1 [1]"]);
}

#[test]
fn a_line_that_reads_as_a_choice_needs_a_route() {
    for line in [
        "5) Help",
        "5. Help",
        " 5:Help",
        "[5] Help",
        "(5) 50 MB",
        "#) Help",
        "٥) مساعدة",
        "{{#if true}}5) Help{{/if}}",
    ] {
        menu(&format!("Shop\n1) Buy\n{line}")).finds(&["unrouted-line root.hbs:3"]);
    }
    menu("1 Buy\n{{! a\nremark }}\n3 Help").finds(&["unrouted-line root.hbs:4"]);
    menu("1 - Buy\n3 - Help").finds(&["unrouted-line root.hbs:2"]);
    for line in [
        "10:30 open",
        "5.50 KES",
        "5 days left",
        "3-day pass",
        "2024: a year",
        "Q: Why?",
        "* fresh",
        "5)",
    ] {
        menu(&format!("Shop\n1) Buy\n{line}")).finds(&[]);
    }
    case(&[
        ("root.vis", "HALT;INCMP . 1"),
        ("root.hbs", "1) Buy"),
        ("root.hbs:swa", "1) Nunua\n5) Msaada"),
    ])
    .finds(&["unrouted-line root.hbs:swa:2 swa"]);
    case(&[
        ("root.vis", "LOAD list 30;MAP list;HALT;INCMP . 1"),
        ("root.hbs", "{{list}}"),
        ("list.txt", "1) Tea\n2) Milk"),
    ])
    .finds(&["unrouted-line list.txt:2"]);
}

#[test]
fn numbered_lines_are_not_always_choices() {
    let with = |code, text| case(&[("root.vis", code), ("root.hbs", text)]);
    with("DOWN . 0 Again", "1. Visit an agent\n2. Show your id").finds(&[]);
    with("HALT", "1) Maize 40\n2) Beans 90").finds(&[]);
    with("HALT;INCMP . *", "5) Help").finds(&[]);
    with(
        "LOAD h 9;HALT;RELOAD h;CATCH . 8 1;INCMP . 0",
        "1) English\n2) Swahili",
    )
    .options(json!({"handlers": {"h": {"always_resets": [8], "sets": [8]}}, "levels": {"possible-loop": "allow"}}))
    .finds(&[]);
    with("HALT", "Thanks\n0) Back").finds(&["unrouted-line root.hbs:2"]);
}

#[test]
fn only_the_built_in_texts_that_can_show_need_a_translation() {
    let message = |code, more: &[(&str, &str)]| {
        let files = [
            &[("root.vis", code), ("root.hbs", "1"), ("root.hbs:swa", "1")],
            more,
        ]
        .concat();
        let report = case(&files)
            .options(json!({"levels": {"untranslated-built-in": "warning"}}))
            .report();
        let messages = report.findings().iter().map(|finding| &finding.message);
        let labels =
            messages.flat_map(|message| message.split('`').filter(|word| word.starts_with('_')));
        labels.collect::<Vec<_>>().join(" ")
    };
    assert_eq!(message("HALT", &[]), "_fault");
    assert_eq!(message("HALT", &[("_fault.label:swa", "Samahani")]), "");
    assert_eq!(message("DOWN . 1 1", &[]), "_invalid_input _fault");
    assert_eq!(
        message("LOAD h 0;HALT", &[]),
        "_next _previous _invalid_input _error _fault"
    );
}

#[test]
fn a_wildcard_takes_more_than_a_star() {
    let with = |code| case(&[("root.vis", code), ("root.hbs", "Shop")]);
    with("MOUT home *;HALT;INCMP ^ *").finds(&["wildcard-choice root.vis:1"]);
    with("MOUT a 1;HALT;INCMP ^ *;INCMP . 1").finds(&["wildcard-choice root.vis:3"]);
    with("MOUT a 1;HALT;INCMP . 1;INCMP ^ *").finds(&[]);
}

#[test]
fn a_load_for_its_effect_must_run() {
    let two = |first, second| {
        case(&[
            ("root.vis", first),
            ("root.hbs", "Age?"),
            ("a.vis", second),
            ("a.hbs", "Town?"),
            ("b.vis", "HALT"),
        ])
        .options(json!({"handlers": {"h": {"effect": true}}}))
    };
    two("HALT;LOAD h 1;MOVE a", "HALT;LOAD h 1;MOVE b").finds(&["skipped-load a.vis:2 [x x]"]);
    two("HALT;LOAD h 1;MOVE a", "HALT;RELOAD h;MOVE b").finds(&[]);
    two("HALT;LOAD h 1;MOVE a", "HALT;LOAD h 1;RELOAD h;MOVE b").finds(&[]);
    two("HALT;LOAD h 1;CATCH . 8 1;MOVE a", "HALT;MOVE b")
        .finds(&["skipped-load root.vis:2 [x x] +8"]);
    // Going back to a node does not load again, and no one expects it to.
    two("LOAD h 1;DOWN a 1 a", "UP 0 up;DOWN b 1 b").finds(&[]);
    case(&[
        ("root.vis", "LOAD h 9;MAP h;DOWN a 1 a"),
        ("root.hbs", "{{h}}"),
        ("a.vis", "LOAD h 9;MAP h;UP 0 up"),
        ("a.hbs", "{{h}}"),
    ])
    .finds(&[]);
}

#[test]
fn a_typo_should_not_end_the_call() {
    let with = |root, catch| {
        case(&[
            ("root.vis", root),
            ("_catch.vis", catch),
            ("_catch.hbs", "Sorry"),
        ])
    };
    with("DOWN . 1 a", "HALT").finds(&["typo-ends-call _catch.vis:1 [x]"]);
    with("DOWN . 1 a", "LOAD h 9").finds(&["typo-ends-call _catch.vis:1 [x]"]);
    with("DOWN . 1 a", "UP 0 back").finds(&[]);
    with("DOWN . 1 a", "CATCH _ LOADFAIL 0;HALT").finds(&[]);
    with("LOAD h 9;HALT", "HALT").finds(&[]);
    case(&[
        ("root.vis", "MOUT a 1;HALT;MOVE route"),
        ("route.vis", "INCMP _ 1"),
    ])
    .finds(&["typo-ends-call route.vis:1 [x]"]);
}

#[test]
fn a_value_outside_the_alphabet_is_reported_where_it_would_not_fit() {
    let with = |size, length| {
        let (code, text) = (
            format!("LOAD h {size};MAP h;HALT"),
            "w".repeat(length) + "{{h}}",
        );
        gsm(case(&[("root.vis", &code), ("root.hbs", &text)]))
    };
    with(10, 60).finds(&[]);
    with(10, 61).finds(&["non-gsm-value root.vis:3"]);
    with(0, 20).finds(&[]);
    with(0, 60).finds(&["non-gsm-value root.vis:3"]);
    with(10, 85)
        .with(|settings| settings.layout.transliterate = true)
        .finds(&["non-gsm-value root.vis:3"]);
    with(10, 85)
        .with(|settings| settings.fit_values = true)
        .finds(&[]);
    with(10, 151)
        .with(|settings| settings.fit_values = true)
        .finds(&["overflow root.vis:3"]);
    gsm(case(&[
        ("root.vis", "LOAD h 20;HALT"),
        ("root.hbs", &"w".repeat(85)),
    ]))
    .finds(&["non-gsm-value root.vis:2"]);
}

#[test]
fn another_script_needs_the_gsm_unit_once_it_passes_a_ucs2_screen() {
    let with = |length| {
        case(&[
            ("root.vis", "DOWN a 1 1"),
            ("root.hbs", &"ж".repeat(length)),
            ("a.vis", "HALT"),
            ("a.hbs", &"я".repeat(length)),
        ])
    };
    with(66).finds(&[]);
    let report = with(75).finds(&["wrong-unit root.vis:1"]);
    assert!(report.findings()[0].message.contains("`unit = \"gsm\"`"));
    with(75).size(0).finds(&[]);
    case(&[
        ("root.vis", "LOAD h 0;MAP h;HALT"),
        ("root.hbs", "ሰላም {{h}}"),
    ])
    .finds(&["wrong-unit root.vis:3"]);
}

#[test]
fn go_vise_turns_the_findings_about_style_off() {
    let app = || {
        case(&[(
            "root.vis",
            "LOAD h1 9;LOAD h2 9;RELOAD h2;MAP h2;DOWN . 1 a",
        )])
    };
    app().finds(&[
        "orphan-load root.vis:1",
        "double-call root.vis:3",
        "orphan-map root.vis:4",
    ]);
    let go_vise = || app().with(|settings| settings.go_vise = true);
    go_vise().finds(&[]);
    go_vise()
        .options(json!({"levels": {"double-call": "warning"}}))
        .finds(&["double-call root.vis:3"]);
}

#[test]
fn a_flag_that_a_handler_always_changes_is_known() {
    let with = |code, declaration| {
        case(&[("root.vis", code), ("root.hbs", "Hello")])
            .options(json!({"handlers": {"h": declaration, "h2": {"flags": [8]}}, "levels": {"orphan-load": "allow", "double-call": "allow"}}))
    };
    let once = "LOAD h2 1;LOAD h 1;CATCH gone 8 1;HALT";
    with(once, json!({"resets": [8]})).finds(&["missing-node root.vis:3 +8"]);
    with(once, json!({"always_resets": [8]})).finds(&[]);
    with(once, json!({"always_resets": [8], "sets": [8]})).finds(&["missing-node root.vis:3 +8"]);
    with(
        "LOAD h2 1;LOAD h 1;CATCH gone 8 0;HALT",
        json!({"always_sets": [8]}),
    )
    .finds(&[]);
    with(
        "LOAD h2 1;LOAD h 1;CATCH gone 8 1;DOWN . 1 a",
        json!({"always_resets": [8]}),
    )
    .finds(&[]);
    // The second time, the `LOAD` is skipped.
    with(
        "LOAD h 1;CATCH gone 8 1;LOAD h2 1;DOWN . 1 a",
        json!({"always_resets": [8]}),
    )
    .finds(&["missing-node root.vis:2 [1] +8"]);
    assert!(
        !with(once, json!({"always_resets": [8], "always_sets": [8]}))
            .report()
            .passes()
    );
}

//! Whether the screens of flows fit.

use crate::flows;

const COUNTIES: &str =
    "id,label,label_amh,town\nksm,Kisumu,ኪሱሙ,Kisumu\nnbo,Nairobi City,ናይሮቢ,Nairobi\n";

#[test]
fn a_question_counts_its_names_and_back() {
    let app = || {
        flows("flow root\n  ask a number 1..999 'A?'\n  ask b digits 2 'Pay {{a}}?'\n  end 'Bye'")
    };
    app().size(15).finds(&[]);
    let report = app().size(14).finds(&["overflow :3 [999]"]);
    assert!(
        report.findings()[0]
            .message
            .contains("text 5 + value `a` 3 + entry `_back` 6 + newlines 1")
    );
}

#[test]
fn there_is_no_back_after_a_run_or_a_secret() {
    let after = |statement| {
        flows(&format!(
            "flow root\n  {statement}\n  ask b digits 2 '{}'\n  end 'Bye'",
            "w".repeat(40)
        ))
        .size(40)
    };
    after("ask a secret 4 'PIN?'").finds(&[]);
    after("ask a digits 1 'A?'\n  run h 5").finds(&[]);
    after("ask a digits 1 'A?'\n  save poll").finds(&[]);
    assert!(!after("ask a digits 1 'A?'\n  get h 5").report().passes());
}

#[test]
fn a_name_has_the_size_of_its_latest_binding_on_each_path() {
    let text = "flow root\n  menu 'Go'\n    1 'a'\n      get h 90\n      do note\n    2 'b'\n      get h 5\n      do note\n      ask x digits 1 '{{h}}?'\n  end 'Bye'\nflow note\n  ask y digits 1 'Y?'";
    flows(text).size(40).finds(&[]);
    let report = flows(&text.replace("get h 5", "get h 50"))
        .size(40)
        .report();
    assert_eq!(
        (
            report.findings().len(),
            report.findings()[0].inputs[0].as_str()
        ),
        (1, "2")
    );
}

#[test]
fn two_long_names_of_different_paths_are_not_added_up() {
    flows("flow root\n  menu 'Go'\n    1 'a': get h1 25\n    2 'b': get h2 25\n  ask x digits 1 '{{h1}}{{h2}}?'\n  end 'Bye'").size(40).finds(&[]);
}

#[test]
fn again_and_go_forget_names() {
    for statement in ["again", "go root"] {
        flows(&format!(
            "flow root\n  ask x digits 1 'X {{{{h}}}}'\n  get h 90\n  {statement}"
        ))
        .size(40)
        .finds(&[]);
    }
}

#[test]
fn a_name_with_no_size_on_one_path_is_found() {
    let text = "flow root\n  menu 'Go'\n    1 'a': get h 5\n    2 'b': get h\n  ask x digits 1 'X {{h}}'\n  end '{{h}}'";
    let report = flows(text).finds(&["overflow :5 [2]"]);
    assert!(report.findings()[0].message.contains("no size"));
}

#[test]
fn a_row_of_a_list_counts_as_long_as_its_longest_label() {
    let app = |size| {
        let text = "flow root\n  pick county from counties 'Where?'\n    field town 30\n  ask x digits 1 'Ward in {{county}}, {{town}}?'\n  end 'Bye'";
        flows(text).file("counties.csv", COUNTIES).size(size)
    };
    app(37).finds(&[]);
    app(36).finds(&["overflow :4 [2]"]);
}

#[test]
fn each_language_is_measured_as_it_is_sent() {
    let app = |letters| {
        flows("flow root\n  get h 20\n  ask x digits 1 'Pay {{h}}'\n  end '1'")
            .catalogue("amh", &[("Pay {{h}}", &("ክ".repeat(letters) + "{{h}}"))])
    };
    assert!(app(50).report().passes());
    let report = app(51).report();
    let overflow = report
        .findings()
        .iter()
        .find(|finding| finding.message.contains("71 of 70 UCS-2"))
        .unwrap();
    assert_eq!(overflow.language.unwrap().code(), "amh");
}

#[test]
fn what_repeats_on_every_page_must_leave_room() {
    let long = "w".repeat(150);
    flows(&format!(
        "flow root\n  show '{long}{long}'\n    1 'On': end 'Bye'"
    ))
    .finds(&[]);
    flows(&format!(
        "flow root\n  menu '{long}'\n    1 'On': end 'Bye'"
    ))
    .finds(&[]);
    flows(&format!(
        "flow root\n  pick x from hrows '{long}'\n  end 'Bye'"
    ))
    .finds(&["overflow :2"]);
    flows(&format!(
        "flow root\n  show '{long}'\n    1 '{long}': end 'Bye'"
    ))
    .finds(&["overflow :2"]);
}

#[test]
fn entries_that_exclude_each_other_are_not_added_up() {
    let long = "w".repeat(100);
    let with = |second| {
        flows(&format!(
            "flow root\n  recall vip 1\n  show 'Hi'\n    1 '{long}' if vip: end 'A'\n    2 '{long}' if {second}: end 'B'"
        ))
    };
    with("not vip").finds(&[]);
    with("vip = '1'").finds(&["overflow :3 (vip) (vip = \"1\")"]);
}

#[test]
fn a_choice_that_would_be_split_or_cut_is_reported() {
    let text = "w".repeat(110);
    flows(&format!(
        "flow root\n  pick x from hrows '{text}'\n  end 'Bye'"
    ))
    .finds(&["split-choice :2"]);
    flows(&format!(
        "flow root\n  pick x from hrows '{text}'\n    size 20\n  end 'Bye'"
    ))
    .finds(&[]);
    // With only two pages, none has both browse entries.
    let label = "v".repeat(32);
    flows(&format!(
        "flow root\n  menu '{text}'\n    1 '{label}': end 'A'\n    2 '{label}': end 'B'"
    ))
    .finds(&[]);
    flows("flow root\n  pick x from counties 'Where?'\n    size 8\n  end 'Bye'")
        .file("counties.csv", COUNTIES)
        .finds(&["cut-label counties.csv:3"]);
}

#[test]
fn a_question_of_values_alone_may_be_empty() {
    flows("flow root\n  get h 9\n  ask x digits 1 '{{h}}'\n  end 'Bye'")
        .finds(&["empty-screen :3 (not h)"]);
    flows("flow root\n  ask a digits 1 'A'\n  save poll\n  ask x digits 1 '{{a}}'\n  end 'Bye'")
        .finds(&[]);
}

#[test]
fn a_condition_in_a_text_tells_nothing_of_the_form_that_is_shown() {
    let text = "flow root\n  pick x from hrows 'X'\n    size 20\n  ask y digits 1 '{{#if (eq x \\'a\\')}}{{x}}{{x}}{{x}}{{/if}}?'\n  end 'Bye'";
    flows(text).size(60).finds(&["overflow :4 [1]"]);
}

#[test]
fn a_text_that_is_one_name_is_measured_too() {
    flows("flow root\n  ask a digits 1 'A'\n  get h 200\n  ask x digits 1 '{{h}}'\n  end 'Bye'")
        .finds(&["overflow :4 [1]"]);
}

#[test]
fn a_language_that_only_a_list_has_is_measured_too() {
    let text = format!(
        "flow root\n  language swa\n  pick x from towns '{}'\n  end 'Bye'",
        "w".repeat(150)
    );
    flows(&text)
        .file("towns.csv", "id,label,label_swa\na,Coast,Pwani ya Kenya\n")
        .finds(&["overflow :3 swa"]);
}

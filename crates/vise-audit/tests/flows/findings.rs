//! What the check finds in the logic of flows, and the inputs that it gives.

use crate::{Case, flows};

#[test]
fn the_inputs_take_the_conditions_on_the_way() {
    let text = "flow root\n  ask amount number 10..900 'A'\n  pick kind 'K'\n    tea 'Tea'\n    milk 'Milk'\n  get hfee 5\n  \
                if amount > 500 and kind = 'milk' and hfee != 0: get missing 5\n  end 'Bye'";
    let report = flows(text).report();
    let finding = &report.findings()[0];
    assert_eq!(
        (finding.code.name(), finding.line),
        ("missing-handler", Some(7))
    );
    assert!(
        finding.inputs[0].parse::<u32>().unwrap() > 500 && finding.inputs[1] == "2",
        "{finding:?}"
    );
    assert_eq!(
        (&finding.conditions[..], finding.values[0].0.as_str()),
        (&["hfee != 0".to_owned()][..], "hfee")
    );
}

#[test]
fn the_inputs_choose_a_row_that_has_rows_below_it() {
    let text = "flow root\n  pick county from counties 'C'\n  pick ward from wards 'W'\n    where county\n  if ward = 'w3': get missing 5\n  end 'Bye'";
    flows(text)
        .file("counties.csv", "id,label\na,A\nb,B\n")
        .file(
            "wards.csv",
            "id,label,county\nw1,One,x\nw2,Two,b\nw3,Three,b\n",
        )
        .finds(&["missing-handler :5 [2 2]"]);
}

#[test]
fn the_blocks_of_a_statement_are_followed() {
    flows("flow root\n  get h 5\n    refused: get a 5\n    failed: get b 5\n  ask x number 1..5 'X'\n    tries 2\n      get c 5\n      end 'No'\n  end 'Bye'")
        .finds(&["missing-handler :3 -h", "missing-handler :4 !h", "missing-handler :7 [x x]"]);
    flows("flow root\n  pick x from rows 'X'\n  ask y secret 4 'PIN'\n    check pin\n  end 'Bye'")
        .report()
        .findings()
        .iter()
        .for_each(|finding| {
            assert_eq!(finding.code.name(), "missing-handler");
        });
}

#[test]
fn a_loop_needs_a_screen() {
    flows("flow root\n  get h 5\n  again").finds(&["endless-loop :3"]);
    flows("flow root\n  go other\nflow other\n  go root").finds(&["endless-loop :2"]);
    flows("flow root\n  get h 5\n    failed: again\n  end 'Bye'").finds(&["possible-loop :3 !h"]);
    flows("flow root\n  if not paid\n    set paid\n    again\n  end 'Bye'").finds(&[]);
    flows("flow root\n  menu 'Hi'\n    1 'Again': again\n    2 'Anew': go root").finds(&[]);
}

#[test]
fn a_statement_that_cannot_be_reached_is_reported_once_for_its_stretch() {
    flows("flow root\n  end 'Bye'\n  set seen\n  end 'Later'").finds(&["unreachable-statement :3"]);
    flows(
        "flow root\n  pick kind 'K'\n    tea 'Tea'\n  if kind = 'taa'\n    end 'Tea'\n  end 'Bye'",
    )
    .finds(&["unreachable-statement :5"]);
    flows("flow root\n  if paid: end 'Paid'\n  end 'Bye'").finds(&["unreachable-statement :2"]);
    flows("flow root\n  end 'Bye'\nflow old\n  end 'Old'").finds(&["unreachable-node :3"]);
}

#[test]
fn back_brings_a_later_flag_to_an_earlier_condition() {
    let report = flows(
        "flow root\n  menu 'Hi'\n    1 'On'\n  if paid: get missing 5\n  set paid\n  show 'Done'",
    )
    .report();
    let finding = report
        .findings()
        .iter()
        .find(|finding| finding.code.name() == "missing-handler")
        .unwrap();
    assert!(
        finding.message.ends_with("only part of the way here)"),
        "{finding:?}"
    );
}

#[test]
fn back_must_not_cross_a_change() {
    let with = |rest| {
        flows(&format!(
            "flow root\n  ask name digits 1 'N'\n  keep name\n  {rest}"
        ))
        .report()
    };
    let crosses = |rest| {
        with(rest)
            .findings()
            .iter()
            .any(|finding| finding.code.name() == "back-crosses-change" && finding.line == Some(3))
    };
    assert!(crosses("ask age digits 1 'A'\n  end 'Bye'") && crosses("show 'Thanks'"));
    assert!(
        !crosses("end 'Bye'")
            && !crosses("save poll\n  show 'Thanks'")
            && !crosses("go root")
            && !crosses("again")
    );
    flows("flow root\n  set seen\n  ask a digits 1 'A'\n  ask b digits 1 'B'\n  end 'Bye'")
        .finds(&[]);
    // Only the first `do` has a history, and only the second is followed by a screen.
    flows("flow root\n  ask a digits 1 'A'\n  do mark\n  save poll\n  do mark\n  ask b digits 1 'B'\n  show 'Bye'\nflow mark\n  set seen").finds(&[]);
}

#[test]
fn two_entries_without_blocks_must_not_lead_to_a_run() {
    let with = |entries, rest| {
        flows(&format!(
            "flow root\n  menu 'Pay?'\n    1 'Yes'\n    2 'Cancel'{entries}\n  {rest}\n  end 'Bye'"
        ))
    };
    with("", "run h 5").finds(&["undecided-choice :2 [2]"]);
    with("", "ask pin secret 4 'PIN'\n  run h 5").finds(&["undecided-choice :2 [2]"]);
    with(": end 'No'", "run h 5").finds(&[]);
    with("", "get h 5").finds(&[]);
    with("", "menu 'Main'\n    1 'Pay': run h 5").finds(&[]);
}

#[test]
fn a_label_must_not_be_another_key() {
    flows("flow root\n  menu 'How many?'\n    1 '2'\n    2 '5'\n  end 'Bye'")
        .finds(&["label-is-key :3"]);
    flows("flow root\n  pick n 'How many?'\n    none '0'\n    one '1'\n  end 'Bye'")
        .finds(&["label-is-key :4"]);
    flows("flow root\n  menu 'How many?'\n    1 '1'\n    2 '2'\n    3 '10'\n  end 'Bye'")
        .finds(&[]);
}

#[test]
fn texts_and_rows_need_their_translations() {
    let text = "flow root\n  pick county from counties 'Where?'\n  end 'Thanks, {{county}}'";
    let app = flows(text)
        .file(
            "counties.csv",
            "id,label,label_swa\na,Coast,Pwani\nb,Lake,\n",
        )
        .catalogue("swa", &[("Thanks, {{county}}", "Asante")]);
    app.finds(&[
        "missing-translation :2 swa",
        "dropped-placeholder :3 swa [1]",
        "missing-translation counties.csv:3 swa",
    ]);
    let report = flows("flow root\n  ask a phone 'Namba?'\n  show 'Asante'")
        .setting("language = \"swa\"\ncheck.levels.untranslated-built-in = \"warning\"")
        .report();
    assert!(
        report.findings()[0]
            .message
            .contains("`_fault`, `_back`, `_bad_phone`, `_not_offered` under"),
        "{report:?}"
    );
}

#[test]
fn assembly_and_flows_lead_into_each_other() {
    let text = "flow pay\n  ask a digits 1 'A'\n  set paid\n  go thanks";
    let app = |root| {
        flows(text)
            .file("root.vis", root)
            .file("thanks.vis", "CATCH gone paid 0\nUP 0 Back")
    };
    app("DOWN pay 1 Pay").finds(&[]);
    let report = app("LOAD h 5\nMAP h\nMOUT Pay 1\nHALT\nINCMP pay 1")
        .file("root.hbs", "{{h}}")
        .finds(&[]);
    assert_eq!(
        report
            .screens()
            .iter()
            .filter_map(|screen| screen.name.as_deref())
            .collect::<Vec<_>>(),
        ["pay.a"]
    );
    // Back leads up to the node, which then takes another way.
    flows("flow pay\n  set paid\n  ask a digits 1 'A'\n  end 'Bye'")
        .file("root.vis", "CATCH gone paid 1\nDOWN pay 1 Pay")
        .finds(&[
            "back-crosses-change :2 [1]",
            "missing-node root.vis:1 [1 0]",
        ]);
}

#[test]
fn a_root_of_the_server_must_not_run_out() {
    let (application, mut options) =
        flows("flow root\n  do hours\n  end 'Bye'\nflow hours\n  menu 'Open'\n    1 'OK'")
            .load()
            .unwrap();
    options.roots.insert("*9#".into(), "hours".into());
    let report = vise_audit::check(&vise_engine::Engine::new(application), &options);
    let finding = &report.findings()[0];
    assert_eq!(
        (finding.code.name(), finding.service_code.as_deref()),
        ("out-of-statements", Some("*9#"))
    );
}

fn twice(first: &str, second: &str) -> Case {
    flows(&format!(
        "flow root\n  {first}\n  {second}\n  run h 5\n  end 'Bye'"
    ))
    .setting("check.levels.double-send = \"warning\"")
}

#[test]
fn an_input_that_is_sent_twice_must_not_reach_a_run() {
    let confirm = "menu 'Pay?'\n    1 'Yes'\n    2 'No': end 'No'";
    twice("pick a from hrows 'A'", confirm).finds(&["double-send :3 [1 1]"]);
    twice("ask a number 1..99 'A'", confirm).finds(&["double-send :3 [1 1]"]);
    twice("ask a number 10..99 'A'", confirm).finds(&[]);
    twice(
        "pick a 'A'\n    x 'X'\n    y 'Y'",
        "menu 'Pay?'\n    5 'Yes'\n    2 'No': end 'No'",
    )
    .finds(&[]);
    twice(
        "ask a number 10..70000 'A'",
        "ask pin secret 4 'PIN'\n    check hpin",
    )
    .finds(&[]);
    let report = twice("ask a number 10..70000 'A'", "ask pin secret 4 'PIN'").report();
    assert_eq!(report.findings()[0].inputs[0].len(), 4);
    let text = "flow root\n  menu 'Top up?'\n    1 'Yes': run h 5\n  again";
    flows(text).finds(&[]);
    flows(text)
        .setting("check.levels.double-send = \"warning\"")
        .finds(&["double-send :2 [1 1]"]);
}

#[test]
fn a_comment_sets_the_level_of_a_statement() {
    flows(
        "flow root\n  ask a digits 1 'A'\n  keep a # vise: allow back-crosses-change\n  show 'Bye'",
    )
    .finds(&[]);
}

#[test]
fn every_do_counts_towards_the_limit_of_a_turn() {
    for (times, is_too_long) in [(12, false), (24, true)] {
        let [root, middle, last] =
            ["do middle", "do last", "reset seen"].map(|line| format!("  {line}\n").repeat(times));
        let app = flows(&format!(
            "flow root\n{root}  end 'Bye'\nflow middle\n{middle}flow last\n{last}"
        ));
        let turn = vise_engine::Engine::new(app.application())
            .turn(&mut vise_engine::Session::new("1"), "");
        let codes: Vec<_> = app
            .report()
            .findings()
            .iter()
            .map(|finding| finding.code.name())
            .collect();
        assert_eq!(
            (turn.is_err(), codes == ["too-long"]),
            (is_too_long, is_too_long),
            "{codes:?}"
        );
    }
}

//! Each mistake, beside its line and its message.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use vise_engine::{Application, Row};
use vise_flow::{Flows, List, ListRow};

use crate::{engine, play, settings, with_flows};

fn errors(source: &str) -> Vec<String> {
    let builder = Application::builder(settings()).node("help", "HALT");
    let Err(error) = with_flows(builder, source).build() else {
        return Vec::new();
    };
    error
        .problems
        .iter()
        .map(|problem| format!("{}: {}", problem.line.unwrap(), problem.message))
        .collect()
}

#[test]
fn an_application_of_one_empty_file_is_told_to_write_a_flow() {
    let builder = with_flows(Application::builder(settings()), "# To do\n");
    let problems = builder.build().unwrap_err().problems;
    assert_eq!(problems.len(), 1);
    assert!(
        problems[0]
            .message
            .starts_with("this file holds no flow; write `flow root`")
    );
    assert_eq!(
        errors("# Beside a node, an empty file does no harm.\n"),
        [""; 0]
    );
}

#[test]
fn each_mistake_gets_one_error_with_its_advice() {
    for (body, wanted) in [
        (
            "aks a text 1..9 \"A\"\n  end \"{{a}}\"",
            "2: there is no statement `aks`; did you mean `ask`?",
        ),
        (
            "ask a numbr 1..9 \"A\"\n  end \"{{a}}\"",
            "2: there is no type `numbr`; did you mean `number`?",
        ),
        (
            "ask phone \"A\"\n  end \".\"",
            "2: the answer needs a name before its type",
        ),
        (
            "ask a text \"A\"\n  end \".\"",
            "2: `text` needs its bounds",
        ),
        (
            "ask a number 9..1 \"A\"\n  end \".\"",
            "2: the range `9..1` is empty",
        ),
        (
            "ask a number 1..70,000 \"A\"\n  end \".\"",
            "2: `number` cannot take `1..70,000`",
        ),
        (
            "ask a date today..today-1d \"A\"\n  end \".\"",
            "2: the range `today..today-1d` is empty",
        ),
        (
            "ask a digits 1 \"A\"\n    chek c\n  end \".\"",
            "3: `ask` has no option `chek`; did you mean `check`?",
        ),
        (
            "ask a digits 1 \"A\"\n  check c\n  end \".\"",
            "3: there is no statement `check`; it is an option",
        ),
        (
            "ask a text 1..9 \"A\"\n    match \"a)|(b\"\n  end \".\"",
            "3: the pattern is not valid",
        ),
        (
            "ask a text 1..9 \"A\"\n    match \"(\\w{99}){99}\"\n  end \".\"",
            "3: the pattern is too large",
        ),
        (
            "ask amount digits 1 \"A\"\n  end \"{{amuont}}\"",
            "3: no statement binds `amuont`; did you mean `amount`?",
        ),
        (
            "ask pin secret 4 \"A\"\n  end \"{{pin}}\"",
            "3: `pin` is a secret, which has no value",
        ),
        (
            "ask pin secret 4 \"A\"\n  keep pin\n  end \".\"",
            "3: `pin` is a secret, which has no value",
        ),
        (
            "get b\n  ask a digits 1 \"{{b}}\"\n  end \".\"",
            "3: `b` has no size",
        ),
        (
            "if membr: end \".\"\n  end \".\"",
            "2: no statement binds `membr`, and it is no flag; did you mean `member`?",
        ),
        (
            "if caller == 1: end \".\"\n  end \".\"",
            "2: `==` is no comparison; write `=`",
        ),
        (
            "if caller = yes: end \".\"\n  end \".\"",
            "2: `yes` is neither a number nor a quoted text",
        ),
        (
            "set vip\n  end \".\"",
            "2: there is no flag `vip`; declare it",
        ),
        (
            "language swahili\n  end \".\"",
            "2: `swahili` is no language",
        ),
        ("else: end \".\"", "2: this `else` follows no `if`"),
        (
            "ask first name text 1..9 \"A\"\n  end \".\"",
            "2: there is no type `name`; a name is one word, such as `first_name`",
        ),
        (
            "if member: end \".\"\n  elif caller: end \".\"",
            "3: there is no statement `elif`; write `else if`",
        ),
        (
            "goto help",
            "2: there is no statement `goto`; write `go NAME`",
        ),
        (
            "back",
            "2: there is no statement `back`; Back is offered by itself",
        ),
        (
            "// A remark\n  end \".\"",
            "2: there is no statement `//`; a comment starts with `#`",
        ),
        (
            "pick town from towns.csv \"A\"\n  end \".\"",
            "2: a list is named without `.csv`; write `towns`",
        ),
        (
            "if member && caller: end \".\"\n  end \".\"",
            "2: `&&` does not join conditions; write `and`",
        ),
        (
            "do pey\nflow pay\n  end \".\"",
            "2: there is no flow `pey`; did you mean `pay`?",
        ),
        (
            "do help",
            "2: `help` is a node of assembly, which cannot come back; use `go help`",
        ),
        (
            "do a\nflow a\n  do root",
            "4: a flow cannot run itself: `root` runs `a` runs `root`; use `go root`",
        ),
        (
            "menu \"M\"\n    1 \"A\": end \".\"\n    2 \"B\"",
            "4: the flow `root` can run out of statements",
        ),
        (
            "go a\nflow a\n  set member",
            "4: the flow `a` can run out of statements",
        ),
        (
            "run pay\n    failed: set member\n  end \".\"",
            "3: this block of a `run` would go on",
        ),
        (
            "ask a digits 1 \"A\"\n    tries 2: set member\n  end \".\"",
            "3: this block of `tries` would go on",
        ),
        (
            "menu \"M\"\n    1 \"A\"\n    1 \"B\"\n  end \".\"",
            "4: the key `1` is on this screen already",
        ),
        (
            "menu \"M\"\n    98 \"A\"\n  end \".\"",
            "3: the key `98` turns pages",
        ),
        (
            "menu \"M\"\n    1 Pay\n  end \".\"",
            "3: expected a label in double quotes, and found `Pay`",
        ),
        ("menu \"M\"\n  end \".\"", "2: this menu has no entries"),
        (
            "pick a \"A\"\n    x \"X\"\n    x \"Y\"\n  end \".\"",
            "4: the id `x` is in this pick already",
        ),
        (
            "set member\n\tend \".\"",
            "3: this line mixes tabs and spaces",
        ),
        (
            "if member\n      set member\n    set member\n  end \".\"",
            "4: this line does not line up",
        ),
        (
            "set member\n    end \".\"",
            "3: this line is indented under one that takes no block",
        ),
        (
            "set member\nend \".\"",
            "3: expected `flow`, and found `end`",
        ),
        ("end “Bye”", "2: `“` is a curly quote"),
        ("end \"Bye", "2: this quote is never closed"),
        ("end \"a\\b\"", "2: unknown escape"),
        (
            "end \".\"\nflow root\n  end \".\"",
            "3: there is a flow `root` already",
        ),
        (
            "end \".\"\nflow help\n  end \".\"",
            "3: a node of assembly is named `help` too",
        ),
    ] {
        let errors = errors(&format!("flow root\n  {body}"));
        assert!(
            errors.len() == 1 && errors[0].starts_with(wanted),
            "{body}\n{errors:#?}"
        );
    }
}

#[test]
fn calls_need_somewhere_to_start() {
    assert!(
        errors("flow main\n  end \".\"")[0]
            .starts_with("1: calls start at `root`, and no flow or node has that name")
    );
}

#[test]
fn all_errors_come_in_one_run_in_the_style_of_rustc() {
    let source =
        "flow root\n  ask a nuber 1..9 \"A\"\n  do pey\n  end \"{{b}}\"\nflow pay\n  sav x";
    assert_eq!(
        errors(source)
            .iter()
            .map(|error| &error[..1])
            .collect::<String>(),
        "2346"
    );
    let error = with_flows(Application::builder(settings()), source)
        .build()
        .unwrap_err();
    assert_eq!(
        error.problems[0].to_string(),
        "error: there is no type `nuber`\n --> app.flow:2:9\n  |\n2 |   ask a nuber 1..9 \"A\"\n  |         ^^^^^\n  |\n  = help: did you mean `number`?"
    );
}

#[test]
fn the_way_that_an_editor_saves_a_file_makes_no_difference() {
    for source in [
        "\u{feff}flow root\r\n\tif not member:\r\n\t\tend \"Hi\" # remark\r\n\tgo root",
        "  flow root:\n\n\u{a0}\u{a0}\u{a0}\u{a0}if not MEMBER: if caller: end \"Hi\"  \n # remark\n    go root\n",
    ] {
        assert_eq!(play(&engine(source), &[]).text, "Hi");
    }
}

#[test]
fn nesting_and_expansion_have_limits() {
    let nested: String = (1..500)
        .map(|depth| format!("{}if member\n", " ".repeat(depth)))
        .collect();
    let chain: String = (0..500)
        .map(|at| format!("flow f{at}\n  do f{}\n", at + 1))
        .collect();
    let doubling: String = (0..30)
        .map(|at| format!("flow f{at}\n  do f{0}\n  do f{0}\n", at + 1))
        .collect();
    for (source, wanted) in [
        (format!("flow root\n{nested}"), "blocks nest over 32 deep"),
        (
            format!("flow root\n  {}end \".\"", "if member: ".repeat(5000)),
            "blocks nest over 32 deep",
        ),
        (
            format!("flow root\n  if {}member: end \".\"", "not (".repeat(5000)),
            "the condition nests over 32 deep",
        ),
        (
            format!("{chain}flow f500\n  set member"),
            "over 32 flows run inside one another",
        ),
        (
            format!("{doubling}flow f30\n  set member"),
            "has over 100000 statements",
        ),
    ] {
        let error = with_flows(Application::builder(settings()), &source)
            .build()
            .unwrap_err();
        assert!(
            error
                .problems
                .iter()
                .any(|problem| problem.message.contains(wanted)),
            "{wanted}"
        );
    }
}

#[test]
fn a_list_must_suit_its_picks() {
    let row = |id: &str, line| ListRow::new(Row::new(id, "").field("Sub County", "a"), line);
    for (option, rows, wanted) in [
        (
            "field sub_conty 9",
            vec![row("x", 2)],
            "wards.csv has no column `sub_conty`",
        ),
        (
            "field sub_county 9",
            vec![row("x", 2), row("x", 3)],
            "the id `x` is on line 2 too",
        ),
        (
            "size 9",
            (0..1001).map(|id| row(&id.to_string(), id)).collect(),
            "this would offer 1001 rows of wards.csv",
        ),
    ] {
        let mut flows = Flows::new();
        flows.add_file(
            "app.flow",
            &format!("flow root\n  pick ward from wards \"?\"\n    {option}\n  end \".\""),
        );
        flows.add_list("wards", List::new("wards.csv", rows));
        let problems = flows
            .add_to(Application::builder(settings()))
            .build()
            .unwrap_err()
            .problems;
        assert!(
            problems.len() == 1 && problems[0].message.starts_with(wanted),
            "{problems:?}"
        );
    }
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_error_in_a_jumble_of_words_has_a_line_of_the_file(
        source in r#"flow root(\n[ \t]{0,4}((ask|pick|menu|if|else|do|run|tries|end|flow|from|root|a|1|1\.\.9|text|not|[:()="\\é]|"\{\{a\}\}") ?){0,6}){0,12}"#,
    ) {
        for error in errors(&source) {
            let line: usize = error.split(':').next().unwrap().parse()?;
            prop_assert!((1..=source.lines().count()).contains(&line));
        }
    }
}

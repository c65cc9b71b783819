use vise_audit::transcript::{Coverage, Recording, Transcript};
use vise_engine::Session;

use crate::{run, shop};

const TOP: &str = "dial; | Shop; | 1:Price; | 2:Ask";

#[test]
fn transcripts_that_tell_the_truth_pass() {
    for text in [
        "language sw; Dial; | Duka  ; |1:Price; | 2:Ask".to_owned(),
        "set closed; dial; | Closed; end; reset 8; dial; | {...}; > 2; | Say:".to_owned(),
        format!("data price = 5{{newline}}0; {TOP}; > 1; | Maize 5; | 0 a kilo; | 0:Back"),
        format!("data price = é; {TOP}; > 1; | Maize\u{a0}e\u{301} a kilo; | 0:Back"),
        format!("data price = 5; delete price; {TOP}; > 1; | Maize 40 a {{...}}; | {{...}}"),
        format!(
            "handler price = 7; {TOP}; > 1; | Maize 7{{...}}; | 0:Back; handler price real; {TOP}; > 1; | M{{...}}40{{...}}; | 0:Back"
        ),
        format!("handler price fails 3; {TOP}; > 1; | error price:3; end"),
        format!(
            "handler price set closed; {TOP}; > 1; | Closed; end; subscriber 2; {TOP}; subscriber +254700000001; dial; | Closed; end"
        ),
        format!("{TOP}; > 2; | Say:; hang up; {TOP}; > 2; | Say:; >; | You said; end"),
    ] {
        assert_eq!(run(&text).mismatches, [], "{text}");
    }
}

#[test]
fn each_untruth_is_reported_at_its_line() {
    for (text, line, message) in [
        ("dial", 1, "node `root` shows another screen"),
        (
            "dial; | Shop; | {...}",
            1,
            "node `root` shows another screen",
        ),
        (
            "dial; | S{...}hop{...}p; | 1:Price; | 2:Ask",
            1,
            "node `root` shows another screen",
        ),
        ("dial; | {...}; end", 1, "the call goes on at node `root`"),
        (
            "set closed; dial; | Closed",
            2,
            "the call ends at node `closed`",
        ),
        ("dial; | {...}; hang up; > 1", 4, "no call is open"),
        (
            "set clsed; dial",
            1,
            "\"clsed\" is not one of the application's flags",
        ),
        ("handler prise = 1; dial", 1, "no code loads \"prise\""),
        (
            &format!(
                "dial; | {{...}}; > 2; | {{...}}; > {}; | {{...}}",
                "x".repeat(60)
            ),
            5,
            "the application has a fault: echo.vis:3",
        ),
    ] {
        let first = &run(text).mismatches[0];
        assert!(
            first.line == line && first.message.starts_with(message),
            "{text}: {first:?}"
        );
    }
}

#[test]
fn a_malformed_transcript_is_refused_at_its_line() {
    for (text, message) in [
        ("# nothing", "line 1: the transcript tests nothing"),
        ("| Shop", "line 1: a screen follows `dial`"),
        ("dial\nend\n| Shop", "line 3: a screen follows `dial`"),
        ("dial\nShop", "line 2: a line starts with"),
        ("language english", "line 1: \"english\" is not a language"),
        ("\nhandler price 5", "line 2: write `handler SYMBOL = TEXT`"),
    ] {
        let error = text.parse::<Transcript>().unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn an_update_keeps_remarks_and_open_values() {
    let outcome = run("# why; dial; ; > 1; | Old line; | Maize {...} a kilo; end; # after");
    assert_eq!(
        outcome.mismatches[1].diff,
        [
            "- | Old line",
            "  | Maize {...} a kilo",
            "- end",
            "+ | 0:Back"
        ]
    );
    let expected = format!("# why; {TOP}; ; > 1; | Maize {{...}} a kilo; | 0:Back; # after\n")
        .replace("; ", "\n");
    assert_eq!(outcome.updated.unwrap(), expected);
    assert_eq!(run("dial; hang up; > 1").updated, None);
}

#[test]
fn a_recording_plays_back_whatever_was_typed() {
    let engine = shop();
    let mut session = Session::new(" odd id");
    session.data.set("price", " {...}\n").unwrap();
    session.data.set("a=b", "").unwrap();
    let mut recording = Recording::new(engine.application(), &session);
    for input in [
        None,
        Some("1"),
        Some("\u{1b}[2J"),
        Some("0"),
        Some("2"),
        Some("{U+0041} {newline}"),
    ] {
        recording.turn(input, &engine.turn(&mut session, input.unwrap_or_default()));
    }
    let replayed = run(&recording.to_string());
    assert_eq!(replayed.mismatches, []);
    assert_eq!(
        (replayed.session.id(), &replayed.session.data),
        (session.id(), &session.data)
    );
}

#[test]
fn coverage_names_what_no_transcript_reaches() {
    let (engine, mut coverage) = (shop(), Coverage::default());
    "dial\n> 1\nset closed\ndial"
        .parse::<Transcript>()
        .unwrap()
        .run(&engine, &mut coverage);
    assert_eq!(
        coverage.missed_nodes(engine.application()),
        (5, vec!["ask", "echo"])
    );
    let (choices, missed) = coverage.missed_choices(engine.application());
    assert_eq!(
        (
            choices,
            missed
                .iter()
                .map(ToString::to_string)
                .collect::<Vec<_>>()
                .join(" ")
        ),
        (4, "ask.vis:2 price.vis:4 root.vis:3".into())
    );
}

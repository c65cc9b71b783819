//! Transcripts and the explorer, on flows.

use std::time::{Duration, UNIX_EPOCH};

use vise_audit::transcript::{Coverage, Explorer, Recording, Replacement, Setup, Transcript};
use vise_engine::{Engine, Reply, Session};
use vise_state::flow::Row;

use crate::flows;

fn clinic() -> Engine {
    let text = "flow root\n  ask born date 1900-01-01..today-18y 'Born?'\n  pick day from hdays 'Day?'\n    field room 5\n    refused: end 'No: {{reason}}'\n  \
                ask pin secret 4 'PIN for {{day}} in {{room}}?'\n    check hpin\n  save visits\n  menu 'Booked'\n    1 'Receipt': get missing 5\n    2 'Quit'\n  end 'Bye'\n\
                flow hours\n  get hcall 30\n  end '{{hcall}}'";
    Engine::new(flows(text).application())
        .handler("hdays", |_| Err(vise_engine::Failure::status(1)))
        .handler("hpin", |_| Ok(Reply::refuse("Wrong.")))
        .handler("hcall", |call| {
            Ok(format!(
                "{} {}",
                call.service_code().unwrap(),
                call.network().unwrap_or("-")
            )
            .into())
        })
}

const BOOKING: &str = "date 2030-05-01\nhandler hdays rows = mon: Monday; room: 4 | tue: Tuesday\nhandler hpin accepts\n\
    dial\n| Born?\n> 2/5/2012\n| That date is not allowed.\n| Born?\n> 1/5/2012\n| Day?\n| 1:Monday\n| 2:Tuesday\n| 0:Back\n\
    > 1\n| PIN for Monday in 4?\n| 0:Back\nsaved nothing\n> 2580\n| {...}\nsaved visits = born: 2012-{...}; day: mon\n";

fn messages(text: &str) -> Vec<String> {
    let setup = Setup::default().roots([("*9#".to_owned(), "hours".to_owned())].into());
    let run =
        text.parse::<Transcript>()
            .unwrap()
            .run_with(&clinic(), &setup, &mut Coverage::default());
    run.mismatches
        .into_iter()
        .map(|mismatch| mismatch.message)
        .collect()
}

#[test]
fn a_transcript_sets_the_date_and_replaces_rows_and_refusals() {
    assert_eq!(messages(BOOKING), [""; 0]);
    assert_eq!(
        messages("handler hdays refuses = Closed.\ndial\n| {...}\n> 1/1/1990\n| No: Closed.\nend"),
        [""; 0]
    );
    assert_eq!(
        messages(&BOOKING.replace("day: mon", "day: tue")),
        ["the turn before this line saved `visits = born: 2012-05-01; day: mon; room: 4`"]
    );
    assert_eq!(
        messages("dial\n| Age?"),
        ["`root.born` shows another screen"]
    );
    assert!(
        "date 1/5/2030\ndial"
            .parse::<Transcript>()
            .unwrap_err()
            .message
            .contains("2026-03-01")
    );
}

#[test]
fn a_transcript_dials_a_service_code() {
    assert_eq!(
        messages(
            "network Safaricom\ndial *9#\n| *9# Safaricom\nend\ndial\n| Born?\nservice_code 9\ndial\n| 9 Safaricom\nend"
        ),
        [""; 0]
    );
}

#[test]
fn coverage_counts_screens_and_entries() {
    let (engine, mut coverage) = (clinic(), Coverage::default());
    format!("{BOOKING}> 2\n| Bye\nend")
        .parse::<Transcript>()
        .unwrap()
        .run(&engine, &mut coverage);
    let lines = |(count, missed): (usize, Vec<vise_engine::Location>)| {
        (
            count,
            Vec::from_iter(missed.iter().filter_map(|place| place.line)),
        )
    };
    assert_eq!(
        lines(coverage.missed_screens(engine.application())),
        (7, vec![5, 15])
    );
    assert_eq!(
        lines(coverage.missed_choices(engine.application())),
        (2, vec![10])
    );
}

#[test]
fn a_recorded_reply_reads_back() {
    let application = flows("flow root\n  end 'Bye'").application();
    let odd = " a: b; c | d = \"{...}\"\n";
    let rows = [Row::new(odd, odd).field(odd, odd), Row::new("plain", "")];
    for reply in [
        Reply::rows(rows),
        Reply::refuse(odd).set("seen"),
        Reply::refuse(""),
        Reply::accept(),
        Reply::new(odd).field("fee", odd).field("tax", ""),
    ] {
        let mut recording = Recording::new(
            &application,
            &Session::new(vise_audit::transcript::DEFAULT_SUBSCRIBER),
        );
        recording.handler("h", Some(&Ok(reply.clone())));
        let text = recording.to_string();
        assert_eq!(
            text["handler".len()..]
                .parse::<Replacement>()
                .unwrap()
                .outcome,
            Some(Ok(reply)),
            "{text}"
        );
        recording.date(UNIX_EPOCH + Duration::from_secs(90_000));
        assert!(
            recording
                .to_string()
                .ends_with("date 1970-01-02 01:00:00\n")
        );
    }
}

#[test]
fn the_explorer_answers_questions_and_gets_past_a_back_end_with_the_stubs() {
    let engine = clinic();
    let alone = Explorer::new(1).subscribers(3).run(&engine);
    assert!(alone.discoveries.is_empty() && alone.failures.is_empty());
    let stubs: Transcript = "handler hdays rows = mon: Monday\nhandler hpin accepts\ndial"
        .parse()
        .unwrap();
    let found = Explorer::new(1)
        .subscribers(10)
        .learn_from(&stubs, Session::new("1"))
        .run(&engine);
    let transcript = &found.discoveries[0].transcript;
    assert_eq!(transcript.matches("\n> ").count(), 4, "{transcript}");
    assert!(
        messages(transcript)[0].contains("`missing` has no handler"),
        "{transcript}"
    );
}

#[test]
fn the_explorer_types_at_a_check_what_got_past_it_in_a_transcript() {
    let question = |number| {
        format!(
            "  ask pin{number} secret 4 'PIN {number}'\n    check hpin\n    tries 1: end 'No'\n"
        )
    };
    let text = format!(
        "flow root\n{}  get missing 5\n  end 'Bye'",
        (1..=6).map(question).collect::<String>()
    );
    let engine = Engine::new(flows(&text).application()).handler("hpin", |call| {
        Ok(if call.input() == format!("258{}", &call.screen()[8..]) {
            Reply::accept()
        } else {
            Reply::refuse("No")
        })
    });
    let typed: String = (1..=6)
        .map(|number| format!("> 258{number}\n| {{...}}\n"))
        .collect();
    let transcript: Transcript = format!("handler missing = 1\ndial\n| {{...}}\n{typed}")
        .parse()
        .unwrap();
    let run = transcript.run(&engine, &mut Coverage::default());
    let explorer = Explorer::new(1).subscribers(4);
    assert!(explorer.run(&engine).discoveries.is_empty());
    assert_eq!(
        explorer
            .learn_answers(run.answers)
            .run(&engine)
            .discoveries
            .len(),
        1
    );
}

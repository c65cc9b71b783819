use std::time::{Duration, UNIX_EPOCH};

use vise_engine::{Session, Settings};
use vise_vm::flow::Instruction;

use crate::{CALLER, engine, engine_with, play, settings};

/// The value and the shown form, or the reason, on 29 February 2024.
fn read_with(settings: Settings, kind: &str, input: &str) -> String {
    let source =
        format!("flow root\n  ask a {kind} \"?\"\n  get value\n  end \"{{{{value}}}}|{{{{a}}}}\"");
    let engine = engine_with(settings, &source).handler("value", |call| Ok(call.input().into()));
    let mut session = Session::new(CALLER);
    engine.turn(&mut session, "").unwrap();
    let screen = engine
        .begin(&mut session, input)
        .at(UNIX_EPOCH + Duration::from_secs(1_709_251_199))
        .run();
    screen.unwrap().text.trim_end_matches("\n?").to_owned()
}

#[test]
fn each_type_takes_what_people_type_and_guesses_nothing() {
    let not_money = "Enter a number from 0.50 to 1000000.";
    for (kind, input, result) in [
        ("text 2..5", "አበበ", "አበበ|አበበ"),
        ("text 2..5", "\u{202b} ١٢ \u{202c}", "١٢|١٢"),
        ("digits 4", "१२\u{a0}३४", "1234|1234"),
        ("digits 4", "12²4", "Enter 4 digits."),
        ("number 0..5000", "4 500", "4500|4500"),
        ("number 0..5000", "45 00", "Enter a number from 0 to 5000."),
        ("number 0..5000", "0,500", "Enter a number from 0 to 5000."),
        (
            "number 0..5000",
            &"9".repeat(200),
            "Enter a number from 0 to 5000.",
        ),
        ("money 0.50..1000000", "999,999.99", "999999.99|999,999.99"),
        ("money 0.50..1000000", "1000000", "1000000.00|1,000,000"),
        ("money 0.50..1000000", "0.5", "0.50|0.50"),
        ("money 0.50..1000000", "0.49", not_money),
        ("money 0.50..1000000", "5.", not_money),
        ("money 0.50..1000000", "1,,000", not_money),
        ("money 0.50..1000000", "KES 5", not_money),
        ("phone", "(0712) 345-678", "+254712345678|0712345678"),
        ("phone", "712345678", "+254712345678|0712345678"),
        ("phone", "+256 772 123456", "+256772123456|+256772123456"),
        ("phone", "0712345678 x1", "Enter a phone number."),
        ("phone", "07123456789", "Enter a phone number."),
        ("date", "1 / 2 / 0990", "0990-02-01|01/02/0990"),
        ("date", "1990/02/01", "Enter a date as DD/MM/YYYY."),
        ("date", "01010000", "Enter a date as DD/MM/YYYY."),
        (
            "date today-120y..today-18y",
            "28/2/2006",
            "2006-02-28|28/02/2006",
        ),
        (
            "date today-120y..today-18y",
            "1/3/2006",
            "That date is not allowed.",
        ),
        ("date today..today+1w", "29022024", "2024-02-29|29/02/2024"),
        (
            "date today..today+1w",
            "08032024",
            "That date is not allowed.",
        ),
    ] {
        assert_eq!(
            read_with(settings(), kind, input),
            result,
            "{kind}: {input}"
        );
    }
}

#[test]
fn a_decimal_comma_swaps_the_marks() {
    let mut settings = settings();
    settings.decimal_mark = ',';
    assert_eq!(
        read_with(settings.clone(), "money 1..5000", "1.000,5"),
        "1000.50|1.000,50"
    );
    assert_eq!(
        read_with(settings, "money 1..5000", "1.50"),
        "Enter a number from 1 to 5000."
    );
}

#[test]
fn every_question_knows_answers_that_it_takes() {
    let engine = engine(
        r#"flow root
  ask a text 6..9 "?"
    match "K[A-Z]{2} ?\d{3}[A-Z]"
  ask b digits 8 "?"
    match "(2|3)\d+"
  ask c money 0..9 "?"
  ask d phone "?"
  ask e date today-1d..today "?"
  ask f secret 4..6 "?"
  end ".""#,
    );
    let program = engine.application().program();
    let asks = program
        .flow(program.root())
        .unwrap()
        .iter()
        .filter_map(|instruction| match instruction {
            Instruction::Ask(ask) => Some(ask.reader.examples(0).remove(0)),
            _ => None,
        });
    assert_eq!(
        asks.collect::<Vec<_>>(),
        [
            "KAA111A",
            "21111111",
            "1",
            "0712123456",
            "01/01/1970",
            "1234"
        ]
    );
}

#[test]
fn back_takes_a_key_that_the_screen_does_not_need() {
    let source = "flow root\n  ask a text 1..9 \"A\"\n  ask b number 1..99 \"B\"\n  pick c \"C\"\n    x \"X\"\n    y \"Y\"\n  end \".\"";
    let with_back = |key: &str| {
        let mut settings = settings();
        settings.back = key.into();
        engine_with(settings, source)
    };
    assert_eq!(play(&with_back("2"), &["a"]).text, "B\n222:Back");
    assert_eq!(
        play(&with_back("2"), &["a", "2"]).text,
        "C\n1:X\n3:Y\n2:Back"
    );
    assert_eq!(play(&with_back("#"), &["a", "#"]).text, "A");
    assert_eq!(
        play(&with_back(""), &["a", ""]).text,
        "Enter a number from 1 to 99.\nB"
    );
    assert_eq!(play(&with_back("0"), &["a", "\u{200f}٠"]).text, "A");
}

#[test]
fn input_that_cannot_be_typed_runs_no_code() {
    let engine = engine("flow root\n  ask a digits 1 \"A\"\n    tries 1: end \"Out\"\n  end \".\"");
    assert_eq!(play(&engine, &["1\u{7}"]).text, "invalid input\nA");
}

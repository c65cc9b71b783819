use serde_json::json;

use crate::browser::Browser;
use crate::flows::club;
use crate::page::{assert_fits, is_inside};
use crate::rig::Dev;

#[test]
fn the_page_shows_screens_answers_and_saved_forms() {
    let dev = club();
    let browser = Browser::open(&dev);
    browser.press("\nAchieng\n2\n1\n1\n");
    assert_eq!(browser.text("#map .current text"), "pin");
    assert_eq!(browser.text("#map-count"), "4 flows, 8 screens");
    assert_eq!(
        browser.text(".frame :is(span, dt, dd)"),
        "root|name|Achieng|county|nku Nakuru|pay|biller|kplc Power"
    );
    assert_eq!(browser.text("#saved :is(h3, dd)"), "members|Achieng|nku");
    browser.press("8642\n");
    assert_eq!(browser.text("#history [aria-current] span"), "••••|pay.pin");
    assert_eq!(
        browser.text("#steps-count, #steps .effect"),
        "1 statement|refused: \"Wrong PIN.\""
    );

    browser.click("#call");
    browser.press("*384*9#\u{E004}Airtel\n");
    browser.press("\n");
    assert_eq!(
        browser.text("#call, #screen"),
        "*384*9# · Airtel|*384*9# Airtel -"
    );
    assert_eq!(browser.console(), json!([]));
}

#[test]
fn sixteen_lines_another_script_and_an_overflow_are_shown_whole() {
    let rows: String = (1..40)
        .map(|number| format!("    r{number} \"Ward{number}\"\n"))
        .collect();
    let dev = Dev::with(&[
        ("vise.toml", "unit = 'gsm'"),
        (
            "main.flow",
            &format!("flow root\n  pick ward \"Ward?\"\n{rows}  end \"Bye\""),
        ),
    ]);
    let browser = Browser::open(&dev);
    browser.press("\n");
    let shown = browser.text("#screen");
    assert!(
        shown.lines().count() >= 16 && shown.ends_with("98:Next"),
        "{shown}"
    );
    // The second is what a browser leaves of a display that is 768 high.
    for (height, least_font) in [(768, 13), (650, 11)] {
        browser.resize(1366, height);
        browser.press("97\n");
        assert_fits(&browser);
        assert_eq!(
            browser.eval(&format!(
                "parseFloat($('#screen').style.fontSize) >= {least_font}"
            )),
            true
        );
    }

    dev.edit(
        "main.flow",
        "flow root\n  ask name text 2..9 \"ስምዎ ማን ነው? (M-Pesa)\"\n  end \"Bye\"",
    );
    browser.wait_for("#screen", "Code changed");
    browser.press("\n");
    assert_eq!(browser.text("#encoding, .foreign, #screen mark"), "UCS-2");

    let text = "a".repeat(160) + "too much";
    dev.edit(
        "main.flow",
        &format!("flow root\n  ask name text 2..9 \"{text}\"\n  end \"Bye\""),
    );
    browser.wait_for("#screen", &text);
    assert_eq!(
        browser.text(".excess, #usage.over"),
        "too much|168 of 160 septets"
    );
    assert_eq!(browser.console(), json!([]));
}

#[test]
fn a_form_of_thirty_questions_with_skips_fits_the_map() {
    let question = |number: usize| {
        let condition = if number % 4 == 3 {
            "if answer_0 > 5: "
        } else {
            ""
        };
        format!("  {condition}ask answer_{number} number 1..9 \"Question {number}?\"\n")
    };
    let questions: String = (0..30).map(question).collect();
    let dev = Dev::with(&[(
        "main.flow",
        &format!("flow root\n{questions}  end \"Thank you\""),
    )]);
    let browser = Browser::open(&dev);
    browser.press("\n1\n1\n1\n");
    assert_eq!(
        browser.text("#map .stacked text"),
        "root|answer_0|answer_1|answer_2|answer_4"
    );
    assert!(is_inside(&browser, "#map svg", "#map"));
    let boxes = "$$('.node rect').map((e) => e.getBoundingClientRect())";
    let is_in_order = "i === 0 || all[i - 1].right < a.left || all[i - 1].bottom < a.top";
    assert_eq!(
        browser.eval(&format!(
            "{boxes}.filter((a, i, all) => a.height >= 20 && ({is_in_order})).length"
        )),
        32
    );
}

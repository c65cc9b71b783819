//! The page, in headless Chromium and by keyboard alone.

use std::fs;

use serde_json::json;

use crate::browser::{Browser, DOWN, ESCAPE, TAB};
use crate::process::wait_until;
use crate::rig::{Admin, TOKEN, survey};

const LEFT: &str = "\u{E012}";
const MARKUP: &str = "<img src=x onerror=alert(1)>";

fn tab_to(browser: &Browser, selector: &str) {
    for _ in 0..30 {
        browser.press(TAB);
        if browser.eval(&format!("document.activeElement.matches({selector:?})")) == true {
            return;
        }
    }
    panic!("the keyboard does not reach {selector}");
}

#[test]
fn a_support_desk_reads_downloads_and_resets() {
    let app = survey();
    let admin = Admin::start(&app, &["--store", "memory:"]);
    let browser = Browser::at(&admin.url());
    browser.press("wrong\n");
    browser.wait_for("#problem", "does not accept that token");
    assert_eq!(browser.eval("$('main').hidden"), true);
    browser.console();
    browser.press(&format!("{TOKEN}\n"));
    browser.wait_for("#rows", "Nothing has been saved yet");
    assert_eq!(browser.text("#flows"), "Nobody has called in this period.");

    admin.call(1, 1, &[MARKUP, "4"]);
    admin.call(2, 1, &["tea", "many"]);
    admin.call(3, 1, &[MARKUP]);
    admin.call(4, 1, &[]);
    admin
        .ask("PATCH /v1/sessions/+254700000003", r#"{"set": ["locked"]}"#)
        .json();
    tab_to(&browser, "#refresh");
    browser.press("\n");
    assert!(
        browser.text("#totals dd").starts_with("4|")
            && browser.text("#totals dd").ends_with("|75%")
    );
    assert_eq!(browser.text(".step code"), "bags|crop|thanks");
    assert!(browser.text(".step .number").starts_with("4|1|2|67%|"));
    assert_eq!(
        browser.text("#rows td bdi"),
        format!("+254700000001||{MARKUP}|4")
    );

    tab_to(&browser, "#days");
    browser.press(&LEFT.repeat(2));
    assert!(browser.text("#day").contains(": 0 calls"));
    tab_to(&browser, "#order");
    browser.press(DOWN);
    assert_eq!(browser.text(".step code"), "crop|bags|thanks");

    let downloads = json!({ "behavior": "allow", "downloadPath": app.0.path() });
    browser.post(
        "/goog/cdp/execute",
        json!({ "cmd": "Browser.setDownloadBehavior", "params": downloads }),
    );
    tab_to(&browser, "#csv");
    browser.press("\n");
    let expected = admin.ask("GET /v1/results/harvest.csv", "").body;
    wait_until("the file is saved", || {
        fs::read_to_string(app.0.path().join("harvest.csv")).is_ok_and(|saved| saved == expected)
    });

    browser.press("/0700 000 003\n");
    assert_eq!(
        browser.text("#session dd"),
        "root.bags|The default|2|locked|****"
    );
    tab_to(&browser, "#reveal");
    browser.press("\n");
    assert!(browser.text("#session dd").ends_with(MARKUP));
    assert_eq!(browser.eval("$$('main img').length"), 0);

    let session = || admin.ask("GET /v1/sessions/+254700000003", "").json();
    browser.press(&format!("{TAB}\n{ESCAPE}"));
    assert_eq!(session()["screen"], "root.bags");
    browser.press(&format!("\n{TAB}\n"));
    browser.wait_for("#outcome", "The dialog was reset.");
    tab_to(&browser, ".flags button");
    browser.press(&format!("\n{TAB}\n"));
    browser.wait_for("#outcome", "was cleared");
    assert_eq!([&session()["path"], &session()["flags"]], [&json!([]); 2]);

    browser.resize(360, 700);
    assert_eq!(
        browser.eval("document.documentElement.scrollWidth <= 360"),
        true
    );
    assert_eq!(browser.console(), json!([]));
    browser.press(&format!("/{MARKUP}\n"));
    browser.wait_for("#outcome", &format!("no session for {MARKUP}"));

    tab_to(&browser, "#sign-out");
    browser.press("\n");
    wait_until("the page asks for the token", || {
        browser.eval("$('#sign-in')?.hidden") == false
    });
    assert_eq!(browser.eval("sessionStorage.length"), 0);
}

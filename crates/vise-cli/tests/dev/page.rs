use serde_json::json;

use crate::browser::{Browser, DOWN, ESCAPE, TAB, UP};
use crate::rig::{Dev, run};

const CURRENT: &str = "#map .current text";

pub fn is_inside(browser: &Browser, inner: &str, outer: &str) -> bool {
    let test = "([a, b]) => a.left >= b.left && a.right <= b.right && a.top >= b.top && a.bottom <= b.bottom";
    browser.eval(&format!(
        "({test})([{inner:?}, {outer:?}].map((s) => $(s).getBoundingClientRect()))"
    )) == true
}

pub fn assert_fits(browser: &Browser) {
    let overflows = "$$('html, #screen').filter((e) => e.scrollHeight > e.clientHeight || e.scrollWidth > e.clientWidth)";
    assert_eq!(
        browser.eval(&format!("{overflows}.map((e) => e.tagName)")),
        json!([])
    );
}

#[test]
fn a_payment_by_keyboard_and_keypad_shows_its_insides() {
    let dev = Dev::wallet();
    let browser = Browser::open(&dev);
    browser.press("\n1\n2580\n2580\n1\n2\n0712345678\n");
    for key in [
        "[aria-label='2']",
        "[aria-label='7']",
        "#erase",
        "[aria-label='5']",
        "#send",
    ] {
        browser.click(key);
    }
    assert!(
        browser
            .text("#screen")
            .starts_with("Pay KES 25 to 0712345678?")
    );
    assert_eq!(
        browser.text("#usage, #encoding"),
        format!("{} of 160 septets|GSM 7-bit", browser.text("#screen").len())
    );
    assert_eq!(
        browser.text(".frame > span"),
        "root|send|send_amount|confirm"
    );
    assert_eq!(
        browser.text("#map .stacked text"),
        "root|send|send_amount|confirm"
    );
    assert_eq!(browser.text(CURRENT), "confirm");
    assert!(
        browser
            .text(".value")
            .contains("recipient10/10 bytes0712345678")
    );
    assert_eq!(
        browser.text(".flag[aria-pressed=true]"),
        "registered|authorized"
    );
    assert_eq!(browser.text("#steps h3"), "send_amount.vis|confirm.vis");
    assert!(browser.text("#steps li").contains("1LOAD order 3620 bytes"));

    browser.press(&[UP, UP, UP, DOWN].concat());
    assert_eq!(
        (
            browser.text(CURRENT).as_str(),
            browser.text("#data").contains("payee")
        ),
        ("send", false)
    );
    browser.click("#history li:nth-child(5) button");
    browser.click("#language [value=swa]");
    assert!(browser.text("#screen").contains("Salio"));
    for height in [768, 650] {
        browser.resize(1366, height);
        assert_fits(&browser);
    }
    browser.click("#hang-up");
    assert_eq!(browser.text(CURRENT), "");
    assert_eq!(browser.console(), json!([]));
}

#[test]
fn an_edit_a_finding_and_a_saved_test_go_through_the_page() {
    let dev = Dev::shop();
    let browser = Browser::open(&dev);
    browser.press("\n");
    dev.edit("root.hbs", "Farmers’ shop [new]");
    browser.wait_for("#screen", "Farmers’ shop");
    assert_eq!(
        browser.text("#screen mark.foreign, #encoding, #costly"),
        "’|UCS-2|Outside GSM 03.38: ’"
    );

    let good = dev.read("root.vis");
    dev.edit("root.vis", "DWON order 2 order");
    browser.wait_for("#errors", "root.vis:1");
    assert_fits(&browser);
    dev.edit("root.vis", &good);
    dev.edit("root.hbs", "Shop");
    dev.edit("order_swa.hbs", &"ndefu ".repeat(30));
    browser.wait_for("#findings", "Replay dial › 2 in swa");
    assert_eq!(browser.eval("$('#broken').hidden"), true);
    browser.click("button.finding");
    assert_eq!(
        browser.text("#map .current.error text, #usage.over"),
        "187 of 160 septets|order"
    );
    dev.edit("order_swa.hbs", "Mingapi?");
    browser.wait_for("#screen", "Mingapi?");
    assert_eq!(browser.console(), json!([]));

    browser.click("#save");
    browser.press("order\n");
    assert!(browser.text("#save-error").contains("exists already"));
    assert!(!dev.read("tests/order.txt").contains("Mingapi?"));
    browser.click("#save-replace");
    assert_eq!(browser.text("#notice"), "Saved tests/order.txt. It passes.");
    assert!(dev.read("tests/order.txt").contains("| Mingapi?"));
    run(&dev.path(""), &["test", "--only", "order"]).unwrap();

    drop(dev);
    browser.wait_for("#status", "has stopped");
}

#[test]
fn markup_stays_text() {
    const MARKUP: &str = "<u>a</u><img src=x onerror=alert(1)>";
    let dev = Dev::with(&[
        ("root.vis", "MOUT \"<u>b</u>\" 1\nHALT\nINCMP echo *"),
        ("echo.vis", "LOAD echo 99\nMAP echo\nHALT"),
        ("echo.hbs", "{{echo}}"),
        (
            "handlers.lua",
            "return { echo = function(ctx) ctx:set(ctx.input, ctx.input) return ctx.input end }",
        ),
    ]);
    let browser = Browser::open(&dev);
    browser.press(&format!("\n{MARKUP}\n"));
    dev.edit("other.vis", MARKUP);
    browser.wait_for("#errors", MARKUP);
    for place in [
        "#screen",
        ".value .text",
        "#data dt",
        "#data dd",
        "#history [aria-current] .typed",
    ] {
        assert_eq!(browser.text(place), MARKUP);
    }
    assert_eq!(browser.eval("$$('u, main img').length"), 0);
    assert_eq!(browser.console(), json!([]));
}

#[test]
fn every_control_is_named_and_shows_its_focus_in_both_themes() {
    let dev = Dev::shop();
    let browser = Browser::open(&dev);
    browser.press("\n1\n");
    let unnamed = "$$('button, input, select').filter((e) => !(e.ariaLabel || e.labels.length || e.textContent.trim()))";
    assert_eq!(
        browser.eval(&format!("{unnamed}.map((e) => e.id)")),
        json!([])
    );

    let mut stops = Vec::new();
    for _ in 0..20 {
        browser.press(TAB);
        let stop = browser.eval(
            "((e) => e === document.body ? null : [e.id || e.closest('[id]').id, getComputedStyle(e).outlineStyle !== 'none' \
             || getComputedStyle(e.parentNode).boxShadow !== 'none'])(document.activeElement)",
        );
        assert_ne!(stop[1], false, "{stop}");
        stops.push(stop[0].clone());
    }
    for id in [
        "send",
        "hang-up",
        "map",
        "step-back",
        "history",
        "flags",
        "subscriber",
        "language",
        "save",
        "answer",
    ] {
        assert!(
            stops.contains(&json!(id)),
            "Tab never reaches {id}: {stops:?}"
        );
    }

    browser.eval("$('#history [aria-current]').focus()");
    browser.press(UP);
    assert_eq!(
        browser.eval("document.activeElement.ariaLabel"),
        "Turn 1: dialled, at root"
    );
    browser.press("2\n");
    assert_eq!(browser.text(CURRENT), "order");
    browser.press(ESCAPE);
    browser.eval("$('#subscriber').select()");
    browser.press("+254733333333\n\n");
    assert_eq!(
        browser.text("#lcd-number, #history span"),
        "+254733333333|dial|root"
    );

    let [light, dark] = ["light", "dark"].map(|value| {
        browser.emulate(
            "setEmulatedMedia",
            json!({ "features": [{ "name": "prefers-color-scheme", "value": value }] }),
        );
        browser.eval("getComputedStyle(document.body).backgroundColor")
    });
    assert_ne!(light, dark);
}

#[test]
fn a_map_of_120_nodes_stays_legible_and_follows_the_call() {
    let name = |number: usize| {
        if number == 0 {
            "root".to_owned()
        } else {
            format!("service_menu_{number}")
        }
    };
    let code = |number: usize| {
        let children = (1..=3).filter(|choice| number * 3 + choice < 120);
        let entries: String = children
            .map(|choice| format!("DOWN {} {choice} Go\n", name(number * 3 + choice)))
            .collect();
        (format!("{}.vis", name(number)), entries + "DOWN ^ 0 Home")
    };
    let files: Vec<_> = (0..120).map(code).collect();
    let dev = Dev::with(
        &files
            .iter()
            .map(|(file, text)| (&**file, &**text))
            .collect::<Vec<_>>(),
    );
    let browser = Browser::open(&dev);
    browser.press("\n2\n2\n2\n");
    assert_eq!(browser.text("#map-count"), "13 of 120 nodes");
    assert!(
        is_inside(&browser, "#map .stacked", "#map")
            && is_inside(&browser, "#map .current", "#map")
    );

    browser.click("#unfold");
    browser.click("#answer");
    for keys in ["0\n", "3\n3\n3\n2\n", "0\n1\n1\n1\n1\n"] {
        browser.press(keys);
        assert!(
            is_inside(&browser, "#map .current", "#map"),
            "after {keys:?}"
        );
    }
    assert_eq!(browser.text(CURRENT), "service_menu_40");
    let boxes = "$$('.node rect').map((e) => e.getBoundingClientRect())";
    let apart =
        "a === b || a.right < b.left || b.right < a.left || a.bottom < b.top || b.bottom < a.top";
    assert_eq!(
        browser.eval(&format!(
            "{boxes}.filter((a, _, all) => a.height >= 20 && all.every((b) => {apart})).length"
        )),
        120
    );
    assert_fits(&browser);
    browser.click("#overview");
    assert!(is_inside(&browser, "#map svg", "#map"));
}

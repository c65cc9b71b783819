use serde_json::{Value, json};

use crate::bank;
use crate::rig::{Dev, screen};

const FLOW: &str = r#"flow root
  recall name 20
  if not name: do register
  menu "Hello {{name}}"
    1 "Pay": do pay
    2 "Quit": end "Bye"
  again

flow register
  ask name text 2..20 "Your name?"
  pick county from counties "Your county?"
  keep name
  save members

flow pay
  pick biller from billers "Pay whom?"
  ask pin secret 4 "PIN for {{biller}}?"
    check check_pin
  run transfer 10
  recall balance 6
  show "Paid. {{balance}} left."
    1 "Menu"

flow about
  get caller_info 60
  end "{{caller_info}}"
"#;

const HANDLERS: &str = "return {
  billers = function() return { rows = { { id = 'kplc', label = 'Power' } } } end,
  check_pin = function(ctx) return ctx.input == '7391' and { accept = true } or { refuse = 'Wrong PIN.' } end,
  transfer = function(ctx) ctx:set('balance', tostring((ctx:get('balance') or 900) - 100)) return 'R1' end,
  caller_info = function(ctx) return ctx.service_code .. ' ' .. (ctx.network or '-') .. ' ' .. (ctx.gateway or '-') end,
}";

pub fn club() -> Dev {
    Dev::with(&[
        ("main.flow", FLOW),
        ("handlers.lua", HANDLERS),
        ("counties.csv", "id,label\nksm,Kisumu\nnku,Nakuru\n"),
        (
            "vise.toml",
            "unit = 'gsm'\n[server.roots]\n'*384*9#' = 'about'",
        ),
    ])
}

/// Each step of the turn on the screen: its line, its source and its effects.
fn steps(state: &Value) -> Vec<String> {
    let steps = state["turn"]["steps"].as_array().unwrap().iter();
    let describe = |step: &Value| {
        let effects: Vec<_> = step["effects"]
            .as_array()
            .unwrap()
            .iter()
            .map(|effect| effect.as_str().unwrap())
            .collect();
        format!(
            "{} {} | {}",
            step["line"],
            step["source"].as_str().unwrap(),
            effects.join(", ")
        )
    };
    steps.map(describe).collect()
}

#[test]
fn a_turn_lists_statements_and_a_saved_form_can_be_stepped_back_over() {
    let dev = club();
    assert_eq!(
        steps(&dev.send(&[""])),
        [
            r#"2 recall name 20 | name = """#,
            "3 if not name | true",
            "3 do register | ",
            r#"10 ask name text 2..20 "Your name?" | show register.name"#
        ]
    );
    let back = dev.send(&["Otieno", "0"]);
    assert_eq!(
        back["turn"]["directEffects"],
        json!(["back to register.name", "forget name"])
    );

    let state = dev.send(&["Achieng", "2"]);
    assert_eq!(
        steps(&state),
        [
            r#"11 pick county from counties "Your county?" | county = "nku" (shown as "Nakuru")"#,
            r#"12 keep name | data name = "Achieng""#,
            "13 save members | saved members with 2 answers",
            r#"4 menu "Hello {{name}}" | show root.hello"#
        ]
    );
    assert_eq!(
        state["saved"],
        json!([{ "form": "members", "answers": [["name", "Achieng"], ["county", "nku"]] }])
    );
    assert_eq!(state["flags"], json!([]));
    assert_eq!(dev.go_to(4)["saved"], json!([]));
}

#[test]
fn the_page_is_never_sent_a_secret_and_the_transcript_passes() {
    let dev = club();
    for input in ["", "Achieng", "1", "1", "1", "8642", "7391"] {
        let mut state = dev.send(&[input]);
        // These two are random, and could hold the digits by chance.
        state["version"].take();
        state["name"].take();
        assert!(
            !["8642", "7391"]
                .iter()
                .any(|pin| state.to_string().contains(pin)),
            "{state}"
        );
    }
    assert_eq!(screen(&dev.state()), "Paid. 800 left.\n1:Menu");
    let text = dev.saved();
    assert!(
        text.contains("\nsaved members") && text.contains("> 7391\n| Paid. 800 left."),
        "{text}"
    );
}

#[test]
fn a_call_follows_edits_to_flows_lists_and_catalogues() {
    let dev = club();
    dev.send(&["", "Achieng"]);
    dev.edit("counties.csv", "id,label\nksm,Kisumu\nmsa,Mombasa\n");
    assert_eq!(
        screen(&dev.state()),
        "Your county?\n1:Kisumu\n2:Mombasa\n0:Back"
    );
    std::fs::create_dir_all(dev.path("locale/swa")).unwrap();
    dev.edit(
        "locale/swa/default.po",
        "msgid \"Your county?\"\nmsgstr \"Kaunti?\"\n",
    );
    assert!(
        screen(&dev.act(json!({ "action": "language", "code": "swa" }))).starts_with("Kaunti?")
    );
    dev.edit(
        "locale/swa/default.po",
        "msgid \"Your county?\"\nmsgstr \"Kaunti yako?\"\n",
    );
    assert!(screen(&dev.state()).starts_with("Kaunti yako?"));

    let with_age = FLOW.replace(
        "  pick county",
        "  ask age number 18..99 \"Age?\"\n  pick county",
    );
    dev.edit("main.flow", &with_age);
    assert!(
        screen(&dev.state()).starts_with("Age?"),
        "a new question shows at once"
    );
    dev.send(&["30", "2", "1", "1", "7391"]);
    dev.edit(
        "main.flow",
        &with_age.replace("1 \"Menu\"", "1 \"Menu\"\n    2 \"Quit\": end \"Bye\""),
    );
    assert_eq!(
        screen(&dev.state()),
        "Paid. 800 left.\n1:Menu\n2:Quit",
        "the payment is not made again"
    );
    assert_eq!(dev.state()["saved"].as_array().unwrap().len(), 1);

    dev.go_to(3);
    dev.edit("main.flow", FLOW);
    assert_eq!(
        dev.state()["endedByReload"],
        true,
        "the age must not be taken for a county"
    );
}

#[test]
fn a_back_end_of_a_flow_is_stood_in_for_with_its_rows_and_verdicts() {
    let (dev, keys) = bank::start_flow();
    assert_eq!(
        screen(&dev.send(&["", "1", "1111", "7391"])),
        "Power, due 1 May"
    );
    let text = dev.saved();
    for part in [
        "handler billers rows",
        "handler check_pin refuses",
        "handler check_pin accepts",
    ] {
        assert!(text.contains(part), "{part:?} is not in {text}");
    }
    dev.edit("main.flow", &dev.read("main.flow").replace(", due", " by"));
    assert_eq!(screen(&dev.state()), "Power by 1 May");
    assert_eq!(keys.try_iter().count(), 3);
}

#[test]
fn a_service_code_starts_at_its_root_and_reaches_handlers() {
    let dev = Dev::with_options(
        club().app,
        &["--service-code", "384*9", "--network", "Safaricom"],
    );
    assert_eq!(screen(&dev.send(&[""])), "384*9 Safaricom -");
    assert_eq!(screen(&dev.send(&["*384#"])), "Your name?");
    let call =
        json!({ "action": "call", "service_code": "*384*9#", "network": "", "gateway": "hubtel" });
    assert_eq!(dev.act(call)["open"], false);
    assert_eq!(screen(&dev.send(&[""])), "*384*9# - hubtel");
    dev.saved();
    dev.act(json!({ "action": "subscriber", "id": "+254722000000" }));
    assert_eq!(screen(&dev.send(&[""])), "384*9 Safaricom -");
}

#[test]
fn a_finding_in_a_flow_is_reached_past_lists_secrets_and_conditions() {
    let long = "Thank you. ".repeat(14);
    for (old, new, name) in [
        (
            "  recall balance",
            format!(
                "  recall debt 6\n  if debt > 500: ask more number 1..9 \"{long}{{{{biller}}}}\"\n  recall balance"
            ),
            "pay.more",
        ),
        (
            "  run transfer 10",
            format!(
                "  run transfer 10\n    refused\n      ask why text 1..9 \"{long}{{{{reason}}}}\"\n      end \"Bye\""
            ),
            "pay.why",
        ),
        (
            "  end \"{{caller",
            format!("  ask more number 1..9 \"{long}{long}\"\n  end \"{{{{caller"),
            "about.more",
        ),
    ] {
        let dev = club();
        dev.edit("main.flow", &FLOW.replace(old, &new));
        let state = dev.act(json!({ "action": "replay", "finding": dev.finding("overflow") }));
        assert_eq!(
            state["turn"]["screenName"],
            name,
            "{}",
            dev.finding("overflow")
        );
        assert!(
            state["turn"]["overflow"]["text"]
                .as_str()
                .unwrap()
                .starts_with(&long)
        );
    }
}

#[test]
fn calls_to_the_example_flows_are_saved_as_tests_that_pass() {
    let wallet = Dev::fixture("wallet");
    wallet.send(&[
        "",
        "1",
        "2580",
        "2580",
        "1",
        "2",
        "0712 345 678",
        "1,250.50",
        "2580",
    ]);
    let text = wallet.saved();
    assert!(
        text.contains("| Receipt {...}\n| Balance KES 3,749.50"),
        "{text}"
    );

    let cooperative = Dev::fixture("cooperative");
    cooperative.send(&[
        "",
        "3",
        "አበበ",
        "12345678",
        "1/2/1990",
        "1",
        "1",
        "2580",
        "2580",
    ]);
    let text = cooperative.saved();
    assert!(
        text.contains("date ") && text.contains("\nsaved members"),
        "{text}"
    );
}

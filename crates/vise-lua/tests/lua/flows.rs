//! What handlers get from flows and from the phone call, and what they give back.

use std::time::{Duration, SystemTime};

use vise_engine::{Application, Engine, Reply, Row, Session, Settings};
use vise_flow::Flows;
use vise_lua::Scripts;
use vise_state::PhoneCall;
use vise_state::flow::Binding;

use crate::rig::{Rig, assert_fails, assert_holds, script};

fn reply_of(body: &str) -> Reply {
    Rig::new(&script("", body)).outcome("1").unwrap()
}

#[test]
fn a_handler_accepts_or_refuses() {
    assert_eq!(reply_of("return { accept = true }"), Reply::accept());
    assert_eq!(reply_of("return { accept = false }"), Reply::default());
    assert_eq!(
        reply_of("return { refuse = 'Wrong PIN.', set = { 'locked' } }"),
        Reply::refuse("Wrong PIN.").set(9)
    );
}

#[test]
fn rows_and_fields_take_numbers_as_text() {
    let body = "return { content = 'x', fields = { fee = 12.5, due = '01/02', count = 3 }, rows = {
        [2] = { id = 47 }, [1] = { id = 'kplc', label = 'Umeme', fields = { owed = 3000 / 2 } } } }";
    let mut wanted = Reply::new("x")
        .field("count", "3")
        .field("due", "01/02")
        .field("fee", "12.5");
    wanted.rows = vec![
        Row::new("kplc", "Umeme").field("owed", "1500.0"),
        Row::new("47", ""),
    ];
    let reply = reply_of(body);
    assert_eq!((&reply.rows, &reply.fields), (&wanted.rows, &wanted.fields));
    assert_eq!(reply, wanted);
    for empty in ["{}", "vise.json.empty_array", "vise.json.decode '[]'"] {
        assert_eq!(reply_of(&format!("return {{ rows = {empty} }}")).rows, []);
    }
}

#[test]
fn a_wrong_shape_is_named_and_quotes_no_value() {
    for (body, wanted) in [
        (
            "return { accept = ctx.input }",
            "`accept` must be true or false, not a string",
        ),
        (
            "return { refuse = true }",
            "`refuse` must be a string, not a boolean",
        ),
        (
            "return { refused = 'No.' }",
            "`refused` as a key; it may have content, set, reset, fail, accept, refuse, rows and fields",
        ),
        ("return { { id = 'a' } }", "a list of rows goes in `rows`"),
        (
            "return { rows = ctx.input }",
            "`rows` must be a table, not a string",
        ),
        (
            "return { rows = { id = 'a' } }",
            "`rows` must be a list with no gaps",
        ),
        (
            "return { rows = { { id = 1 }, nil, { id = 3 } } }",
            "`rows` must be a list with no gaps",
        ),
        (
            "return { rows = { ctx.input } }",
            "row 1 must be a table with an `id` and a `label`, not a string",
        ),
        (
            "return { rows = { { id = 1 }, { label = 'a' } } }",
            "row 2 has no `id`",
        ),
        (
            "return { rows = { { id = 1, name = 'a' } } }",
            "row 1 has `name` as a key",
        ),
        (
            "return { rows = { { id = 1, label = {} } } }",
            "the `label` of row 1 must be a string or a number",
        ),
        (
            "return { rows = { { id = 1, fields = { paid = true } } } }",
            "`paid` in the `fields` of row 1 must be",
        ),
        (
            "return { fields = { ctx.input } }",
            "a key in the result's `fields` must be a name, not an integer",
        ),
        (
            "return { fields = { [ctx.input] = {} } }",
            "a string in the result's `fields` must be",
        ),
        (
            "return { fields = { rate = 0 / 0 } }",
            "`rate` in the result's `fields` is NaN",
        ),
        (
            "local row, rows = { id = ('x'):rep(1e6) }, {} for i = 1, 1e4 do rows[i] = row end return { rows = rows }",
            "longer than the limit",
        ),
        (
            "ctx:save('poll')",
            "handlers.lua:3: the answers in ctx:save(form, answers) must be a table, not nil",
        ),
        (
            "ctx:save { a = 1 }",
            "the form in ctx:save(form, answers) must be a string, not a table",
        ),
        ("ctx:save('my poll', {})", "a form's name is"),
        (
            "ctx:save('poll', { agrees = true })",
            "`agrees` in the answers in ctx:save",
        ),
        (
            "while true do ctx:save('poll', {}) end",
            "may save 100 submissions",
        ),
    ] {
        assert_fails(body, wanted);
    }
}

#[test]
fn a_saved_form_has_its_answers_by_name_and_outlasts_a_failure() {
    let body = "ctx:save('poll', { vote = ctx.input, age = 31, score = 4.5 }) error 'late'";
    let mut session = Session::new("amina");
    let outcome = pollster::block_on(Rig::new(&script("", body)).run_in(&mut session, "yes"));
    assert_holds(&outcome, "late");
    let [saved] = &session.saved_forms[..] else {
        panic!("{} forms", session.saved_forms.len());
    };
    let wanted = [("age", "31"), ("score", "4.5"), ("vote", "yes")];
    assert_eq!(saved.form, "poll");
    assert_eq!(
        saved.answers,
        wanted.map(|(name, value)| (name.to_owned(), value.into()))
    );
}

#[test]
fn the_context_shows_the_phone_call() {
    let rig = Rig::new(&script(
        "",
        "return ('%s %s %s'):format(ctx.service_code, ctx.network, ctx.gateway)",
    ));
    assert_eq!(rig.run("1"), "nil nil nil");
    let (mut session, mut call) = (Session::new("amina"), PhoneCall::new("1"));
    (call.service_code, call.network, call.gateway) =
        ("*384#".into(), "63902".into(), "hubtel".into());
    session.call = Some(Box::new(call));
    assert_eq!(
        pollster::block_on(rig.run_in(&mut session, "1")),
        "*384# 63902 hubtel"
    );
}

#[test]
fn an_abandoned_dialog_shows_its_screen_and_answers() {
    let source = "return { _abandoned = function(ctx)
        ctx.answers.note = 'mine'
        ctx:set('seen', table.concat({ ctx.screen, ctx.answers.county, ctx.answers.note, tostring(ctx.answers.ward) }, ' '))
    end }";
    let application = Application::builder(Settings::default())
        .node("root", "HALT\nINCMP . *")
        .template("root", "root")
        .build()
        .unwrap();
    let handlers = Scripts::new()
        .file("handlers.lua", source)
        .compile()
        .unwrap();
    let engine = handlers.install(Engine::new(application));
    let mut session = Session::new("amina");
    engine.turn(&mut session, "").unwrap();
    session.dialog.flow.bindings = vec![
        Binding::new("county", "nbi", 3),
        Binding::new("county", "ksm", 3),
    ];
    pollster::block_on(engine.abandon(&mut session, None)).unwrap();
    assert_eq!(session.data.get("seen"), Some("root ksm mine nil"));
}

fn engine(flow: &str, script: &str) -> Engine {
    let mut flows = Flows::new();
    flows.add_file("main.flow", flow);
    let builder = flows.add_to(Application::builder(Settings::default()));
    let handlers = Scripts::new().file("handlers.lua", script).compile();
    handlers
        .unwrap()
        .install(Engine::new(builder.build().unwrap()))
}

#[test]
fn a_flow_picks_checks_and_pays_through_lua() {
    let flow = r#"
flow root
  pick bill from bills "Pay which?"
    field owed 8
  ask pin secret 4 "Pay {{owed}} to {{bill}}? PIN:"
    check check_pin
  run pay 40
  end "{{pay}}"
"#;
    let script = r#"return {
        bills = function() return { rows = { { id = 7, label = "Water", fields = { owed = 12.5 } } } } end,
        check_pin = function(ctx) return ctx.input == "2580" and { accept = true } or { refuse = "Wrong PIN." } end,
        pay = function(ctx) return ("%s %s %s"):format(ctx.answers.bill, ctx.answers.owed, ctx.answers.pin) end,
    }"#;
    let (engine, mut session) = (engine(flow, script), Session::new("amina"));
    for (input, wanted) in [
        ("", "1:Water"),
        ("1", "Pay 12.5 to Water?"),
        ("1111", "Wrong PIN."),
        ("2580", "7 12.5 nil"),
    ] {
        assert_holds(&engine.turn(&mut session, input).unwrap().text, wanted);
    }
}

#[test]
fn the_clock_follows_the_time_that_a_turn_is_given() {
    let script = "local top = os.time() return { clock = function()
        return table.concat({ top, vise.now(), os.date '!%F', os.date('!%Y', 0), os.time(os.date('*t', 1000000)) }, ' ')
    end }";
    let engine = engine("flow root\n  get clock\n  end \"{{clock}}\"", script);
    let (time, mut session) = (
        SystemTime::UNIX_EPOCH + Duration::from_secs(86_400),
        Session::new("a"),
    );
    let screen = pollster::block_on(engine.begin(&mut session, "").at(time).run_async());
    assert_eq!(screen.unwrap().text, "86400 86400 1970-01-02 1970 1000000");
    let later = engine.turn(&mut Session::new("b"), "").unwrap().text;
    assert!(
        !later.contains("1970-01-02") && later.ends_with(" 1970 1000000"),
        "{later}"
    );
}

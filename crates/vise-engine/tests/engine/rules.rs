//! Rules of execution that the conformance cases leave out.

use vise_engine::{
    Application, Engine, Failure, FlagDeclaration, Flags, Reply, Session, Settings, Source,
};

use crate::{engine, engine_with, play, screens};

const LOOP: &str = "HALT; INCMP . *";

#[test]
fn first_runs_before_each_turns_code_and_can_end_the_dialog() {
    let engine = engine(&[("root", LOOP, "Top")]).handler("_first", |call| {
        let seen = format!(
            "{}[{}]",
            call.data().get("seen").unwrap_or_default(),
            call.input()
        );
        call.data_mut().set("seen", &seen)?;
        Ok(if call.input() == "stop" {
            Reply::new(seen).set("TERMINATE")
        } else {
            Reply::new("unused")
        })
    });
    assert_eq!(
        screens(&engine, &["1", "a\tb", "stop"]),
        ["Top", "Top", "invalid input\nTop", "[][1][stop]$"]
    );
}

#[test]
fn a_long_farewell_is_paged() {
    let mut settings = Settings::default();
    settings.layout.size = 20;
    let engine = engine_with(
        settings,
        &[("root", "LOAD bye 0; MOUT a 1; HALT; INCMP . *", "Top")],
    )
    .handler("bye", |_| {
        Ok(Reply::new("first page\nsecond page").set(Flags::TERMINATE))
    });
    assert_eq!(
        screens(&engine, &["1", "98"]),
        ["first page\n98:Next", "first page\n98:Next", "second page$"]
    );
}

#[test]
fn a_dialog_scoped_flag_is_cleared_by_dialling() {
    let mut settings = Settings::default();
    settings.flags = vec![
        FlagDeclaration::new("kept", 8),
        FlagDeclaration::new("brief", 9).dialog_scoped(),
    ];
    let engine = engine_with(settings, &[("root", "HALT; LOAD both 1; HALT", "Top")])
        .handler("both", |_| Ok(Reply::default().set("kept").set("brief")));
    let mut session = Session::new("id");
    assert_eq!(
        play(&engine, &mut session, &["1", ""]),
        ["Top", "Top$", "Top"]
    );
    assert_eq!(session.flags.iter().collect::<Vec<_>>(), [8]);
}

#[test]
fn a_failure_keeps_the_data_and_applies_no_flag() {
    let mut settings = Settings::default();
    settings.cache_size = 4;
    for (reply, screen) in [
        (Err(Failure::status(-7)), "error a:-7$"),
        (Ok(Reply::new("12345").set(8)), "error a:0$"),
        (Ok(Reply::default().set(8).set(1024)), "error a:0$"),
        (
            Ok(Reply::default().set(8).reset("undeclared")),
            "error a:0$",
        ),
        (Ok(Reply::new("zz").set(8).set(Flags::LANG)), "error a:0$"),
    ] {
        let engine = engine_with(settings.clone(), &[("root", "LOAD a 0; HALT", "")]).handler(
            "a",
            move |call| {
                call.data_mut().set("tries", "1")?;
                reply.clone()
            },
        );
        let mut session = Session::new("id");
        assert_eq!(play(&engine, &mut session, &[]), [screen]);
        assert_eq!(
            (session.data.get("tries"), session.flags.get(8)),
            (Some("1"), false)
        );
    }
}

#[test]
fn a_reloaded_value_counts_once_against_the_cache() {
    let mut settings = Settings::default();
    settings.cache_size = 4;
    let engine = engine_with(settings, &[("root", "LOAD a 4; RELOAD a; HALT", "{{a}}")])
        .handler("a", |_| Ok("1234".into()));
    assert_eq!(screens(&engine, &[]), ["1234$"]);
}

#[test]
fn invalid_input_after_a_move_ends_with_the_error_line_alone() {
    let engine = engine(&[
        ("root", "HALT; MOVE other", "Top"),
        ("other", "INCMP root 1", "Other"),
    ]);
    assert_eq!(screens(&engine, &["5"]), ["Top", "invalid input: '5'$"]);
}

#[test]
fn invalid_input_in_the_catch_node_shows_it_again() {
    let engine = engine(&[
        ("root", "HALT; INCMP . 1", "Top"),
        ("_catch", "UP 0 back", "Oops"),
    ]);
    let expected = [
        "Top",
        "invalid input: '5'\nOops\n0:back",
        "invalid input: '6'\nOops\n0:back",
        "Top",
    ];
    assert_eq!(screens(&engine, &["5", "6", "0"]), expected);
}

#[test]
fn a_turn_may_run_exactly_the_step_limit() {
    let code = |steps: usize| "MSINK; ".repeat(steps - 1) + "HALT";
    assert_eq!(
        screens(&engine(&[("root", &code(10_000), "Top")]), &[]),
        ["Top$"]
    );
    assert!(
        screens(&engine(&[("root", &code(10_001), "Top")]), &[])[0]
            .starts_with("!root.vis:10001: `HALT`")
    );
}

#[test]
fn a_stack_may_have_exactly_the_frame_limit() {
    let shown = screens(
        &engine(&[("root", "HALT; INCMP root *", "Top")]),
        &["1"; 128],
    );
    assert_eq!(shown[127], "Top");
    assert!(shown[128].contains("over 128 frames"));
}

#[test]
fn a_fault_names_its_place_and_ends_only_the_dialog() {
    let engine = engine(&[("root", "LOAD a 1; HALT; # note; INCMP gone 1", "Top")])
        .handler("a", |_| Ok(Reply::default().set(8)));
    let mut session = Session::new("id");
    let fault = "!root.vis:4: `INCMP gone 1` in node `root`: there is no node `gone`; add `gone.vis`, or correct the name";
    assert_eq!(play(&engine, &mut session, &["1"]), ["Top", fault]);
    assert!(!session.dialog.is_open() && session.flags.get(8));
}

#[test]
fn labels_and_settings_replace_the_built_in_texts() {
    let mut settings = Settings::default();
    (settings.layout.size, settings.language) = (32, Some("sw".parse().unwrap()));
    (settings.separator, settings.next, settings.previous) = (". ".into(), "#".into(), "*".into());
    let swahili = |text| Source::new(text).language("swa".parse().unwrap());
    let application = Application::builder(settings)
        .node(
            "root",
            "LOAD rows 0\nMAP rows\nHALT\nINCMP . 1\nLOAD abend 1",
        )
        .template("root", "{{rows}}")
        .content("rows", "aaaa\nbbbbbbbbbbbbbbbbbbbbbbbb cccc")
        .label("_next", swahili("Mbele"))
        .label("_previous", "Back")
        .label("_invalid_input", swahili("Kosa"))
        .label("_error", swahili("Hitilafu"));
    let shown = screens(
        &Engine::new(application.build().unwrap()),
        &["\u{1}", "#", "*", "1"],
    );
    let first = "aaaa\n#. Mbele";
    assert_eq!(
        shown,
        [
            first,
            "Kosa\naaaa\n#. Mbele",
            "bbbbbbbbbbbbbbb\n#. Mbele\n*. Back",
            first,
            "Hitilafu abend:0$"
        ]
    );
}

#[test]
fn an_application_may_replace_the_development_handlers() {
    let nodes = [("root", "LOAD debug 1; LOAD noop 4; HALT", "Top")];
    assert_eq!(screens(&engine(&nodes), &[]), ["Top$"]);
    assert_eq!(
        screens(&engine(&nodes).handler("noop", |_| Ok(" own".into())), &[]),
        ["Top own$"]
    );
}

use crate::{NOTES, Scratch, json_lines};

#[test]
fn an_open_dialog_is_shown_again_without_a_call() {
    let scratch = Scratch::new(&NOTES);
    assert_eq!(
        scratch.ok("vise run --persist", "1\r\nhello\n"),
        "Notes\n1:write\n\n[1]\n\n[hello]\n"
    );
    let turns = json_lines(&scratch.ok("vise run -d . --store .vise-store --json", "again"));
    assert_eq!(
        (&turns[0]["text"], &turns[0]["calls"]),
        (&"[hello]".into(), &serde_json::json!([]))
    );
    assert_eq!(
        (&turns[1]["text"], &turns[1]["calls"]),
        (&"[again]".into(), &serde_json::json!(["text"]))
    );
    assert_eq!(
        scratch.ok("vise run --persist --session-id other", ""),
        "Notes\n1:write\n"
    );
}

#[test]
fn options_override_the_settings() {
    let scratch = Scratch::new(&[
        ("vise.toml", "size = 3"),
        ("top.vis", "HALT"),
        ("top", "Top"),
        ("top_fra", "Été!"),
    ]);
    assert_eq!(
        scratch.ok("vise run --root top -s 4 --unit gsm --language FR", ""),
        "Été!\n"
    );
    scratch.refuses("vise run --root top --language fr", 1, "needs 6 of 3 bytes");
    for wrong in [
        "--size big",
        "--unit words",
        "--language english",
        "--session-id ''",
        ". -d .",
    ] {
        scratch.refuses(&format!("vise run {wrong}"), 2, "error:");
    }
    scratch.refuses("vise run nowhere", 1, "`nowhere` cannot be read");
}

#[test]
fn a_fault_shows_its_source_line() {
    let scratch = Scratch::new(&[("root.vis", "\nMAP price # oops")]);
    scratch.refuses("vise run", 1, "`price` is not loaded here; `LOAD` it in this node or one above\n --> root.vis:2\n  | MAP price # oops");
}

#[test]
fn a_terminal_gets_a_prompt_and_the_size_used() {
    let scratch = Scratch::new(&[
        ("root.vis", "DOWN bye 1 Bye"),
        ("bye.vis", "HALT"),
        ("bye", "Bye now"),
    ]);
    let shown = scratch.at_terminal("vise run", "1\n").out;
    assert!(
        shown.contains("[5 of 160 bytes]\r\n> ") && shown.contains("[7 of 160 bytes, call ended]"),
        "{shown}"
    );
}

#[test]
fn only_a_terminal_is_told_unasked_why_a_handler_failed() {
    let scratch = Scratch::new(&[
        ("root.vis", "LOAD a 1"),
        ("handlers.lua", "return { a = function() error('why') end }"),
    ]);
    let shown = scratch.at_terminal("vise run", "").out;
    assert!(
        shown.contains("note: `a` failed with status 0: handlers.lua:1: why"),
        "{shown}"
    );
    assert_eq!(scratch.sh("vise run", "").err, "");
}

#[test]
fn input_that_cannot_be_read_whole_is_refused() {
    let typed = [b"1\n\xff\n0".as_slice(), &[b' '; 70_000], b"x\nok\n"].concat();
    let outcome = Scratch::new(&NOTES).sh("vise run", typed);
    assert_eq!(
        outcome.out,
        "Notes\n1:write\n\n[1]\n\ninvalid input\n[1]\n\ninvalid input\n[1]\n\n[ok]\n"
    );
}

#[test]
fn control_characters_reach_neither_terminal_nor_log() {
    let script = "return { a = function() return 'x\\27[2J\\u{9b}' end, b = function() error('y\\nforged\\27') end }";
    let code = "LOAD a 9\nMAP a\nHALT\nLOAD b 1";
    let scratch = Scratch::new(&[
        ("root.vis", code),
        ("root", "{{a}}"),
        ("handlers.lua", script),
    ]);
    for command in ["vise run -v --trace", "vise run -v --json"] {
        let outcome = scratch.sh(command, "1\n");
        assert!(
            outcome.out.contains("[2J") && outcome.err.contains("y\\nforged"),
            "{outcome:?}"
        );
        assert!(!(outcome.out + &outcome.err).contains(['\u{1b}', '\u{9b}']));
    }
}

#[test]
fn logs_are_off_by_default_and_never_hold_input() {
    let mut files = NOTES;
    files[2].1 = "LOAD text 20\nRELOAD text\nLOAD debug 1\nRELOAD debug\nHALT\nINCMP . *";
    let scratch = Scratch::new(&files);
    assert_eq!(scratch.sh("vise run", "1\n").err, "");
    for command in [
        "vise -vvv run --persist",
        "RUST_LOG=trace vise run --store other",
    ] {
        let log = scratch.sh(command, "1\nsecret\n").err;
        assert!(
            log.contains(r#"path=["root", "note"]"#) && !log.contains("secret"),
            "{log}"
        );
    }
}

#[test]
fn a_store_that_another_process_holds_is_named() {
    let scratch = Scratch::new(&NOTES);
    let _held = vise_persist_sled::SledStore::open(scratch.path("store")).unwrap();
    scratch.refuses("vise run --store store", 1, "in use by another process");
}

#[test]
fn every_command_has_examples_and_completions() {
    let scratch = Scratch::new(&[]);
    let completions = scratch.ok("vise completions bash", "");
    let mut commands = vec!["vise".to_owned()];
    while let Some(command) = commands.pop() {
        let help = scratch.ok(&format!("{command} --help"), "");
        assert!(help.contains("Examples:"), "{command}");
        let listed = help
            .lines()
            .skip_while(|line| *line != "Commands:")
            .skip(1)
            .map_while(|line| line.split_whitespace().next());
        for name in listed.filter(|name| *name != "help") {
            assert!(completions.contains(name), "{name}");
            commands.push(format!("{command} {name}"));
        }
    }
}

const POLL: (&str, &str) = (
    "poll.flow",
    "flow root\n  ask age number 1..99 \"Age?\"\n  save poll\n  end \"Thanks\"",
);

#[test]
fn a_terminal_is_told_of_a_saved_form_and_whether_it_lasts() {
    let scratch = Scratch::new(&[POLL]);
    for (command, is_lost) in [("vise run", true), ("vise run --persist", false)] {
        let shown = scratch.at_terminal(command, "41\n").out;
        assert!(
            shown.contains("note: saved the form `poll`: age = \"41\""),
            "{shown}"
        );
        assert_eq!(shown.contains("it is lost"), is_lost, "{shown}");
    }
    let piped = scratch.sh("vise run --json --record tests/poll.txt", "41\n");
    assert_eq!(
        (&*piped.err, &json_lines(&piped.out)[0]["screen"]),
        ("", &"root.age".into())
    );
    scratch.ok("vise test", "");
    scratch.write(POLL.0, POLL.1.replace("save poll", "save other"));
    assert_eq!(scratch.sh("vise test", "").code, 1);
}

#[test]
fn a_service_code_starts_at_its_root_and_reaches_handlers() {
    let scratch = Scratch::new(&[
        POLL,
        (
            "about.flow",
            "flow about\n  get info 60\n  end \"{{info}}\"",
        ),
        ("vise.toml", "[server.roots]\n'*384*9#' = 'about'"),
        (
            "handlers.lua",
            "return { info = function(ctx) return ctx.service_code .. ' ' .. ctx.network .. ' ' .. ctx.gateway end }",
        ),
    ]);
    let call = "--service-code '*384*9#' --network Airtel --gateway hubtel";
    let about = "*384*9# Airtel hubtel\n";
    assert_eq!(
        scratch.ok(&format!("vise run {call} --record tests/about.txt"), ""),
        about
    );
    scratch.ok("vise test", "");
    assert!(
        scratch
            .ok(&format!("vise debug {call}"), "continue\n")
            .contains(about)
    );

    assert_eq!(
        scratch.ok("vise run --persist --service-code '*384#'", ""),
        "Age?\n"
    );
    assert_eq!(
        scratch.ok(&format!("vise run --persist {call}"), ""),
        about,
        "another code is another call"
    );
    assert_eq!(
        scratch.ok("vise run --persist", ""),
        "Age?\n",
        "a new call does not keep the code"
    );

    scratch.write("vise.toml", "[server.roots]\n'*384*9#' = 'abuot'");
    scratch.refuses(
        &format!("vise run {call}"),
        1,
        "`abuot`, which is no node or flow",
    );
}

#[test]
fn a_fault_in_a_flow_speaks_of_the_flow() {
    let scratch = Scratch::new(&[POLL]);
    scratch.refuses(
        "vise run --size 3",
        1,
        "in flow `root`: the screen does not fit: it needs 4 of 3 bytes; shorten its texts",
    );
}

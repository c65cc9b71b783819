use vise_persist_sled::SledStore;
use vise_state::store::Store;
use vise_testkit::{Postgres, Redis};

use crate::{NOTES, Scratch, json_lines};

/// The subscriber `a` has typed `4321` into a note; `b` is at the first screen.
fn two_sessions() -> Scratch {
    let scratch = Scratch::new(&NOTES);
    scratch.ok("vise run --persist --session-id a", "1\n4321\n");
    scratch.ok("vise run --persist --session-id b", "");
    scratch
}

#[test]
fn values_and_data_are_masked_unless_asked_for() {
    let scratch = two_sessions();
    assert_eq!(
        scratch.ok("vise session list", ""),
        "a\topen\tnote\nb\topen\troot\n"
    );
    let shown = "id        a\nlanguage  the default\nflags     wrote\nturns     3\ndialog    root > note, page 1\n\
                 value     text = ****\ndata      last = ****\n";
    assert_eq!(scratch.ok("vise session show a -d .", ""), shown);
    assert!(
        !scratch
            .ok("vise session show a --json", "")
            .contains("4321")
    );
    let revealed = json_lines(&scratch.ok("vise session show a --json --reveal", "")).remove(0);
    assert_eq!(
        (&revealed["values"]["text"], &revealed["data"]["last"]),
        (&"4321".into(), &"4321".into())
    );
}

#[test]
fn reset_ends_the_dialog_only_and_delete_removes_all() {
    let scratch = two_sessions();
    let shown = scratch.ok("vise session reset a && vise session show a", "");
    assert!(
        shown.contains("flags     8") && shown.ends_with("none open\ndata      last = ****\n"),
        "{shown}"
    );
    assert_eq!(
        scratch.ok("vise session delete b && vise session list", ""),
        "a\tidle\n"
    );
    scratch.refuses("vise session delete b", 1, "no session \"b\"");
    scratch.refuses(
        "vise session list --store typo",
        1,
        "there is no store at `typo`",
    );
    assert!(!scratch.path("typo").exists());
}

#[test]
fn sessions_move_from_sled_through_redis_to_postgres() {
    let (scratch, redis, postgres) = (
        two_sessions(),
        Redis::new().unwrap(),
        Postgres::new().unwrap(),
    );
    let (redis, postgres) = (redis.url(), postgres.url());
    scratch.ok(
        &format!("vise session export | vise session import --store '{redis}'"),
        "",
    );
    scratch.ok(
        &format!(
            "vise session export --store '{redis}' | vise session import --store '{postgres}'"
        ),
        "",
    );
    assert_eq!(
        scratch.ok(
            &format!("vise session export --store '{postgres}' | sort"),
            ""
        ),
        scratch.ok("vise session export", "")
    );
    assert_eq!(
        scratch.ok(
            &format!("vise run --session-id a --store '{postgres}'"),
            "0\n"
        ),
        "[4321]\n\nNotes\n1:write\n"
    );
}

#[test]
fn an_import_keeps_what_is_there_and_goes_past_bad_lines() {
    let scratch = two_sessions();
    let backup = scratch.ok("vise session export -o backup && cat backup", "");
    scratch.ok("vise session reset a && vise session delete b", "");
    let saved = format!("\u{feff}{{\"id\": 4321}}\r\n\r\n{backup}");
    let outcome = scratch.sh(
        "vise session import",
        saved
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>(),
    );
    assert!(
        outcome.code == 1
            && outcome.err.contains("line 1 is not imported")
            && !outcome.err.contains("4321"),
        "{outcome:?}"
    );
    assert_eq!(
        scratch.ok("vise session list", ""),
        "a\tidle\nb\topen\troot\n"
    );
    assert_eq!(
        scratch.ok(
            "vise session import backup --overwrite && vise session export",
            ""
        ),
        backup
    );
}

#[test]
fn a_damaged_record_stops_nothing_else_and_is_never_lost() {
    let scratch = two_sessions();
    SledStore::open(scratch.path(".vise-store"))
        .unwrap()
        .save("ab", None, b"\x01broken".to_vec())
        .unwrap();
    for command in [
        "vise run --persist --session-id ab",
        "vise session show ab",
        "vise session reset ab",
    ] {
        scratch.refuses(command, 1, "the record is damaged");
    }
    let listed = scratch.ok("vise session export | vise session import --store copy && vise session list --store copy | cut -f1,2", "");
    assert_eq!(listed, "a\topen\nab\tdamaged\nb\topen\n");
    scratch.ok(
        "vise session set-aside ab && vise run --persist --session-id ab",
        "",
    );
    assert_eq!(
        scratch.ok("vise session export --aside", ""),
        "{\"id\":\"ab\",\"unreadable\":\"0162726f6b656e\"}\n"
    );
}

const SPEC: &str = "path = ['root', 'note']\nflags = ['wrote']\nlanguage = 'sw'\nvalues = { text = 'given' }\ndata = { k = 'v' }";

#[test]
fn a_spec_opens_a_dialog_deep_in_the_menus() {
    let scratch = two_sessions();
    scratch.write("spec.toml", SPEC);
    assert_eq!(
        scratch.ok("vise run --spec spec.toml", "0\n"),
        "[given]\n\nNotes\n1:write\n"
    );
    scratch.refuses("vise session create a --spec spec.toml", 1, "add --replace");
    scratch.refuses(
        "vise run --persist --session-id a --spec spec.toml",
        1,
        "already has the session",
    );

    let shown = scratch.ok(
        "vise session create a --spec spec.toml --replace && vise session show a --reveal",
        "",
    );
    assert!(
        shown.contains("swa\nflags     8\n")
            && shown.ends_with("text = \"given\"\ndata      k = \"v\"\n"),
        "{shown}"
    );
    assert_eq!(
        scratch.ok(
            "vise run --persist --session-id a && vise session list --aside",
            ""
        ),
        "[given]\na\topen\tnote\n"
    );
}

#[test]
fn a_spec_is_checked_against_the_application() {
    let scratch = Scratch::new(&NOTES);
    for (spec, message) in [
        ("path = ['note']", "must start at `root`"),
        ("path = ['root', 'root']", "`root` never moves to `root`"),
        ("path = ['root', 'nope']", "there is no node \"nope\""),
        ("path = ['root', 'note']", "`note` loads `text`"),
        (
            "path = ['root']\nvalues = { text = '' }",
            "no node in `path` loads \"text\"",
        ),
        (
            &SPEC.replace("given", &"x".repeat(21)),
            "over its size of 20 bytes",
        ),
        (
            "flags = ['nope']",
            "\"nope\" is not one of the application's flags",
        ),
        ("\nnode = 'root'", "spec.toml:2"),
    ] {
        scratch.write("spec.toml", spec);
        scratch.refuses("vise session create a --spec spec.toml", 1, message);
    }
    assert_eq!(scratch.ok("vise session list", ""), "");
}

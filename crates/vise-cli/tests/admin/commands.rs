//! `--server` in place of `--store`.

use crate::rig::{Admin, command, outcome, run, survey};

#[test]
fn every_command_gives_the_same_through_a_server_as_on_its_store() {
    let app = survey();
    let mut admin = Admin::start(&app, &["--store", "served"]);
    admin.call(1, 1, &["maize", "many", "4"]);
    admin.call(2, 1, &["ሰላም, \"x\"", "7"]);
    admin.call(3, 1, &["tea"]);
    admin.server.signal("TERM");
    assert!(admin.server.exit_status().success());
    let copied = std::process::Command::new("cp")
        .args(["-R", "served", "copy"])
        .current_dir(&app.0)
        .status();
    assert!(copied.unwrap().success());
    let backup = run(&app, "session export --store copy");
    app.write(
        "backup",
        &format!("{backup}no JSON\n{{\"id\":\"broken\",\"unreadable\":\"01\"}}\n"),
    );
    app.write("spec.toml", "flags = ['locked']\ndata = { k = 'v' }");

    let admin = Admin::start(&app, &["--store", "served"]);
    for (line, code, expected) in [
        ("session list", 0, "+254700000003\topen\troot"),
        (
            "session show 254700000003",
            0,
            "screen    root.bags\nanswer    crop = ****",
        ),
        (
            "session show +254700000003 --reveal --json",
            0,
            r#""answers":{"crop":"tea"}"#,
        ),
        ("session show nobody", 1, "no session \"nobody\""),
        ("results", 0, "harvest\t2\n"),
        (
            "results --format jsonl",
            0,
            r#"{"form":"harvest","submissions":2}"#,
        ),
        (
            "results harvest",
            0,
            ",'+254700000002,,\"ሰላም, \"\"x\"\"\",7\r\n",
        ),
        (
            "results harvest --format jsonl --since 2020-01-01T03:00+03:00",
            0,
            r#""bags":"4""#,
        ),
        ("results harvest --since 2999-01-01", 0, "language\r\n"),
        ("results harvst", 1, "`vise results` lists the forms"),
        (
            "funnel",
            0,
            "root.bags        4         2        1     1     33%\n",
        ),
        ("funnel --by-day --since 2d", 0, "root.crop"),
        ("funnel --json", 0, r#"{"calls":3,"#),
        (
            "session set a/b?c%é --set locked,9 --data k=v=w --language sw -d .",
            0,
            "",
        ),
        (
            "session show a/b?c%é --reveal -d .",
            0,
            "swa\nflags     locked 9\n",
        ),
        (
            "session set a/b?c%é --reset 8 --remove k --language default",
            0,
            "",
        ),
        (
            "session set a --set lockd -d .",
            1,
            "not one of the application's flags",
        ),
        ("session set a", 2, "nothing to change"),
        ("session reset +254700000003", 0, ""),
        ("session reset nobody", 1, "no session"),
        ("session delete +254700000001", 0, ""),
        (
            "session delete +254700000001 --submissions",
            0,
            "erased 1 submission",
        ),
        (
            "session delete +254700000001 --submissions",
            1,
            "no session",
        ),
        (
            "session import backup --dry-run",
            1,
            "would import 2 sessions and 2 submissions; kept 2",
        ),
        (
            "session import backup --retention-days 9",
            1,
            "imported 2 sessions and 1 submission; kept 2",
        ),
        (
            "session import backup --overwrite",
            1,
            "line 6 is not imported",
        ),
        (
            "session export",
            0,
            "warning: session \"broken\" is exported as it is",
        ),
        ("session show broken", 1, "the record is damaged"),
        ("session set-aside broken", 0, ""),
        ("session export --aside", 0, "unreadable"),
        (
            "session create +254700000003 --spec spec.toml",
            1,
            "add --replace",
        ),
        (
            "session create +254700000003 --spec spec.toml --replace",
            0,
            "set aside",
        ),
        ("session show +254700000003 --reveal", 0, "flags     8\n"),
        ("session list --aside --json", 0, r#""state":"damaged""#),
    ] {
        let on_store = outcome(&mut command(&app, &format!("{line} --store copy")));
        let on_server = outcome(
            command(&app, &format!("{line} --server {}/", admin.url())).env("VISE_STORE", "unused"),
        );
        assert_eq!(on_store, on_server, "{line}");
        let (found, out, err) = on_store;
        assert!(
            found == code && format!("{out}{err}").contains(expected),
            "{line}: {found} {out}{err}"
        );
    }
}

#[test]
fn a_server_that_cannot_be_used_is_explained() {
    let app = survey();
    let admin = Admin::start(&app, &[]);
    let list = |url: &str| command(&app, &format!("session list --server {url}"));
    for (command, code, message) in [
        (
            list(&admin.url()).env_remove("VISE_ADMIN_TOKEN"),
            2,
            "set VISE_ADMIN_TOKEN",
        ),
        (
            list(&admin.url()).env("VISE_ADMIN_TOKEN", "wrong"),
            1,
            "refuses the token",
        ),
        (list(&admin.url()).args(["--store", "x"]), 2, "not both"),
        (
            &mut list(&admin.address.to_string()),
            2,
            "must be like http://",
        ),
        (
            &mut list(&format!("http://user:SECRET@{}", admin.address)),
            2,
            "no password",
        ),
        (
            &mut list(&format!("http://{}", admin.server.address)),
            1,
            "--admin-listen",
        ),
        (&mut command(&app, "session list"), 1, "asked with --server"),
    ] {
        let (found, _, err) = outcome(command);
        assert!(
            found == code && err.contains(message) && !err.contains("SECRET"),
            "{err}"
        );
    }
}

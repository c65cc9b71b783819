//! Formats, options and exit statuses of `vise check` and `vise graph`.

use std::fs;
use std::path::Path;

use serde_json::json;

use crate::{folder, repository, vise};

#[test]
fn every_fixture_passes() {
    let fixtures: Vec<_> = fs::read_dir(repository().join("fixtures"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    let applications: Vec<_> = fixtures.iter().filter(|path| path.is_dir()).collect();
    assert!(applications.len() >= 5);
    let needs_http = |path: &Path| {
        fs::read_to_string(path.join("vise.toml")).is_ok_and(|text| text.contains("[http"))
    };
    for application in applications
        .into_iter()
        .filter(|path| cfg!(feature = "server") || !needs_http(path))
    {
        let outcome = vise(application, "check");
        assert_eq!(
            outcome.status,
            0,
            "{}: {}{}",
            application.display(),
            outcome.stdout,
            outcome.stderr
        );
    }
}

#[test]
fn json_is_one_array_of_findings() {
    let app = folder([
        ("root.vis", "DOWN a 1 go"),
        ("a.vis", "HALT"),
        ("a.hbs", "Thanks"),
        ("a_swa.hbs", "Asante sana"),
        (
            "labels.toml",
            "[swa]\n_invalid_input = \"la\"\n_fault = \"Pole\"",
        ),
    ]);
    assert_eq!(vise(&app, "check --format json").stdout, "[]\n");
    let outcome = vise(&app, "check --format json --size 10 --report");
    let message = "the screen of `a`, with the template `a_swa.hbs`, takes 11 of 10 bytes, 1 too many: template 11; \
                   shorten a text, or page the menu with `MSINK`";
    let finding = json!({
        "code": "overflow", "severity": "error", "file": "a.vis", "line": 1, "message": message,
        "language": "swa", "inputs": ["1"], "flags": [], "failing": [], "node": "a",
    });
    assert_eq!((outcome.json(), outcome.status), (json!([finding]), 1));
    assert!(
        outcome.stderr.contains("11 of 10 bytes    -1"),
        "{}",
        outcome.stderr
    );
}

#[test]
fn json_stays_an_array_when_nothing_can_be_proved() {
    let cases = [
        ("root.vis", "HALT\nJUMP away", "load", 2),
        (
            "vise.toml",
            "[check.levels]\norphan-lod = \"allow\"",
            "load",
            2,
        ),
        ("handlers.lua", "return {", "load", 1),
        ("vise.toml", "[check]\nbudget = 1", "unproved", 1),
    ];
    for (file, text, code, line) in cases {
        let outcome = vise(
            folder([("root.vis", "DOWN . 1 again"), (file, text)]),
            "check --format json",
        );
        let first = &outcome.json()[0];
        assert_eq!(
            (&first["code"], &first["line"], outcome.status),
            (&json!(code), &json!(line), 1),
            "{text}"
        );
    }
    assert_eq!(
        vise(repository(), "check no-such-folder --format json").json()[0]["code"],
        "load"
    );
}

#[test]
fn a_host_program_can_give_the_handlers() {
    let app = folder([("root.vis", "LOAD balance 9\nHALT")]);
    assert_eq!(
        [
            vise(&app, "check").status,
            vise(&app, "check --host-handlers").status
        ],
        [1, 0]
    );
}

#[test]
fn the_gsm_unit_states_its_assumption() {
    let app = folder([("root.vis", "HALT"), ("root.hbs", "ééé")]);
    assert_eq!(vise(&app, "check --size 3").status, 1);
    let outcome = vise(&app, "check --size 3 --unit gsm");
    assert!(
        outcome.status == 0 && outcome.stdout.contains("one septet a byte"),
        "{}",
        outcome.stdout
    );
}

#[test]
fn an_applications_text_cannot_drive_the_terminal() {
    let app = folder([("root.vis", "HALT"), ("root.hbs", "\x1b[2J\u{9b}{{name}}")]);
    for format in ["text", "json"] {
        let printed = vise(&app, &format!("check --unit gsm --format {format}")).stdout;
        assert!(
            printed.contains("U+001B") && !printed.contains(['\x1b', '\u{9b}']),
            "{printed:?}"
        );
    }
}

#[test]
fn the_graph_comes_in_three_formats() {
    let wallet = repository().join("fixtures/wallet-assembly");
    assert!(vise(&wallet, "graph").stdout.starts_with("flowchart LR\n"));
    assert!(
        vise(&wallet, "graph --format dot")
            .stdout
            .contains(r#""root" -> "locked" [label="if locked"]"#)
    );
    let graph = vise(&wallet, "graph --format json").json();
    let edges = graph["edges"].as_array().unwrap();
    assert!(
        edges
            .iter()
            .any(|edge| edge["from"] == "root" && edge["to"] == "send" && edge["selector"] == "2")
    );
}

#[test]
fn a_long_report_is_folded_and_counted_with_its_errors_last() {
    let unreachable = (1..=9).map(|number| (format!("z{number}.vis"), "HALT"));
    let app = folder(unreachable.chain([("root.vis".to_owned(), "DOWN gone 1 Go")]));
    let printed = vise(&app, "check").stdout;
    let headings = printed.lines().filter_map(|line| line.split_once("]: "));
    assert_eq!(
        headings.map(|(heading, _)| heading).collect::<Vec<_>>(),
        [
            &["warning[unreachable-node"; 3][..],
            &["error[missing-node"]
        ]
        .concat()
    );
    assert!(
        printed.contains(
            "and 6 more of warning[unreachable-node], which `--all` prints: z4.vis:1, z5"
        ),
        "{printed}"
    );
    assert!(
        printed.contains("    9  warning[unreachable-node]\n    1  error[missing-node]\nfailed: "),
        "{printed}"
    );
    assert_eq!(
        vise(&app, "check --all")
            .stdout
            .matches("no path leads")
            .count(),
        9
    );

    let errors = vise(&app, "check --errors-only");
    assert!(
        errors.stdout.starts_with("error[missing-node]")
            && errors.stdout.ends_with("1 error, 9 warnings\n")
    );
    assert_eq!(errors.status, 1);
    assert_eq!(
        vise(&app, "check --errors-only --format json")
            .json()
            .as_array()
            .unwrap()
            .len(),
        1
    );
}

#[test]
fn a_folder_in_go_vises_layout_is_told_of_the_setting() {
    let with = |settings| {
        vise(
            folder([
                ("root.vis", "HALT"),
                ("root", "Hello"),
                ("vise.toml", settings),
            ]),
            "check",
        )
        .stdout
    };
    assert!(with("").contains("`go_vise = true`"));
    assert!(
        !with("go_vise = true").contains("go_vise") && !with("go_vise = false").contains("go_vise")
    );
}

#[test]
fn the_offer_to_resume_needs_a_translation_where_it_is_made() {
    let with = |settings: &str| {
        let settings = format!("language = \"swa\"\n{settings}");
        vise(
            folder([("root.vis", "HALT"), ("vise.toml", &settings)]),
            "check",
        )
        .stdout
    };
    assert!(with("[server]\nresume = \"10m\"").contains("`_resume_continue`"));
    assert!(!with("").contains("_resume"));
}

#[test]
fn each_root_of_the_server_is_proved() {
    let with = |root: &str| {
        let settings = format!("[server.roots]\n\"*384*9#\" = \"{root}\"");
        let files = [
            ("root.vis", "DOWN about 1 About"),
            ("about.vis", "UP 0 Back"),
            ("hours.vis", "HALT"),
            ("vise.toml", &settings),
        ];
        vise(folder(files), "check --format json").json()
    };
    assert_eq!(with("hours"), json!([]));
    let finding = &with("about")[0];
    assert_eq!(
        [
            &finding["code"],
            &finding["service_code"],
            &finding["inputs"]
        ],
        [&json!("up-from-top"), &json!("*384*9#"), &json!(["0"])]
    );
    assert!(
        with("abuot")
            .to_string()
            .contains("`abuot`, which is no node or flow")
    );
}

#[test]
#[cfg(feature = "server")]
fn a_mistake_under_server_is_a_warning() {
    let app = folder([
        ("app.flow", "flow root\n  end \"Bye\""),
        ("vise.toml", "[server]\ndeadlin = \"3s\""),
    ]);
    let outcome = vise(&app, "check --format json");
    assert_eq!((outcome.json(), outcome.status), (json!([]), 0));
    for part in ["warning: unknown field `deadlin`", "vise.toml:2"] {
        assert!(outcome.stderr.contains(part), "{}", outcome.stderr);
    }
    assert_eq!(vise(&app, "check --errors-only").stderr, "");
}

#[test]
fn a_setting_below_the_flags_is_pointed_out() {
    for (settings, status, is_pointed_out) in [
        ("[flags]\nmember = 8\nsize = 120", 0, true),
        ("[flags]\ncache_size = 65536", 1, true),
        ("size = 160\n[flags]\nsize = 9", 0, false),
    ] {
        let flow = ("app.flow", "flow root\n  end \"Bye\"");
        let outcome = vise(folder([flow, ("vise.toml", settings)]), "check");
        let said = outcome.stdout + &outcome.stderr;
        assert_eq!(outcome.status, status, "{said}");
        assert_eq!(said.contains("move this line"), is_pointed_out, "{said}");
    }
}

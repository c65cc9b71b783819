use serde_json::json;

use crate::{REAL_STATE, Scratch, state};

#[test]
fn the_stores_that_go_vise_wrote_are_read_in_either_mode() {
    let scratch = Scratch::new();
    let printed = scratch.import(r#""$HERE/store-plain""#, 0, &["imported 2 sessions"]);
    assert!(!printed.contains("warning"), "{printed}");
    let amina = json!([[8, 17], "swa", {"name": "Amina"}]);
    assert_eq!(
        scratch.sessions(),
        json!({"+254700000001": amina, "+254700000002": amina})
    );

    scratch.import(
        r#""$HERE/store-binary""#,
        0,
        &["imported 0 sessions; kept 2"],
    );
    assert_eq!(scratch.sessions()["+254700000001"], amina);

    let printed = scratch.import(r#""$HERE/store-binary" --overwrite"#, 0, &["imported 2"]);
    assert!(!printed.contains("warning"), "{printed}");
    let with = |value| json!([[8, 17], "swa", {"name": "Amina", "\0\x0b": value}]);
    assert_eq!(
        scratch.sessions(),
        json!({"+254700000001": with("3"), "+254700000002": with("5")})
    );
}

#[test]
fn state_and_data_may_differ_in_mode_and_in_place() {
    let scratch = Scratch::new();
    scratch.write("one/@254700000001.254700000001", state(&[0xff, 1], "fra"));
    scratch.write("one/P254700000001.bmFtZQ==", "Awa");
    scratch.write(
        "two/@+254700000002.KzI1NDcwMDAwMDAwMg==",
        state(&[0, 0, 0x80], ""),
    );
    scratch.write("two/P+254700000002.city", "Kisumu");
    scratch.write("three/P+254700000002.bank.branch", "");
    scratch.write("three/1root", "an application file");
    scratch.import("one two --from-go-vise three", 0, &["imported 2 sessions"]);
    assert_eq!(
        scratch.sessions(),
        json!({
            "+254700000001": [[8], "fra", {"name": "Awa"}],
            "+254700000002": [[23], null, {"city": "Kisumu", "bank.branch": ""}],
        })
    );
}

#[test]
fn names_that_fit_both_modes_bring_a_warning_and_an_option() {
    let scratch = Scratch::new();
    scratch.write("old/Pa.QUsx", "1");
    scratch.write("old/Pa.AQID", "2");
    scratch.import("old --dry-run", 0, &["could be plain or base64"]);
    scratch.import("old --data-names plain", 0, &[]);
    assert_eq!(
        scratch.sessions()["a"][2],
        json!({"QUsx": "1", "AQID": "2"})
    );
    scratch.import("old --data-names base64 --overwrite", 0, &[]);
    assert_eq!(
        scratch.sessions()["a"][2],
        json!({"AK1": "1", "\x01\x02\x03": "2"})
    );
}

#[test]
fn bytes_that_are_not_text_reach_a_handler_in_hexadecimal() {
    let scratch = Scratch::new();
    scratch.write("old/@+254700000001", REAL_STATE);
    scratch.write("old/P+254700000001.AAs=", "eleven");
    scratch.write("old/P+254700000001.AMg=", b"\xff\x00");
    scratch.write("old/P+254700000001.aGV4OmE=", "hex:b");
    scratch.import("old", 0, &["imported as `hex:`", "and 1 more"]);
    scratch.write("app/root.vis", "LOAD all 0\nMAP all\nHALT\nMOVE .");
    scratch.write("app/root", "{{.all}}");
    scratch.write(
        "app/handlers.lua",
        r"return { all = function(ctx)
            return table.concat({ ctx:get('\0\11'), ctx:get('hex:00c8'), ctx:get('hex:6865783a61') }, ' ')
        end }",
    );
    assert_eq!(
        scratch.ok(r#""$VISE" run app --persist"#),
        "eleven hex:ff00 hex:6865783a62\n"
    );
}

#[test]
fn ids_get_the_servers_form_and_disagreements_are_named() {
    let scratch = Scratch::new();
    scratch.write("old/@+254700000001", state(&[0, 1], "swa"));
    scratch.write("old/@254700000001", state(&[0, 2], "swa"));
    scratch.write("old/P+254700000001.pin", "4826");
    scratch.write("old/P0700000001.pin", "1593");
    scratch.write("old/P 254700000001.town", "Voi");
    scratch.write("old/P0xAb12.owner", "+254700000001");
    scratch.write("copy/P+254700000001.pin", "4826");
    let printed = scratch.import(
        "old copy --country-code 254",
        1,
        &[
            "the state `254700000001` of `old` is not imported: it differs",
            "the data `0700000001.pin` of `old` is not imported: it differs",
            "no flags or language: \"0xAb12\"",
            "become one session: \"+254700000001\"",
            "imported 2 sessions; refused 2",
        ],
    );
    assert!(!printed.contains("4826") && !printed.contains("1593"));
    assert_eq!(
        scratch.sessions(),
        json!({
            "+254700000001": [[8], "swa", {"pin": "4826", "town": "Voi"}],
            "0xAb12": [[], null, {"owner": "+254700000001"}],
        })
    );
}

#[test]
fn each_entry_that_cannot_be_taken_is_named_and_the_rest_go_on() {
    let scratch = Scratch::new();
    scratch.write("old/@cut", &REAL_STATE[..100]);
    scratch.write("old/@deep", vec![0x81; 100_000]);
    scratch.write(
        "old/@odd",
        state(&[[0, 1].as_slice(), &[0; 126], &[2]].concat(), "zzz"),
    );
    scratch.write("old/Podd.a", vec![b'x'; 300_000]);
    scratch.write("old/Podd.b", vec![b'x'; 300_000]);
    scratch.write("old/Podd.c_", "small");
    scratch.write("old/Podd.huge", vec![0; 5 << 20]);
    scratch.write("old/Pno_scope\x1b[2J", "");
    scratch.write("old/P.empty_scope", "");
    scratch.write("old/Podd.folder/file", "");
    scratch.ok("mkfifo old/Podd.pipe");
    let printed = scratch.import(
        "old",
        1,
        &[
            "`@cut` of `old` is not imported: its CBOR is malformed",
            "`@deep` of `old` is not imported: its CBOR is nested",
            "each flag from 1025 up in the file `@odd`",
            "the language in the file `@odd`",
            "`odd.b` of `old` is not imported: a subscriber's data may take",
            "`Podd.huge` of `old` is not imported: it is over the limit",
            r"`Pno_scope\x1b[2J` of `old` is not imported: its key has no scope",
            "`P.empty_scope` of `old` is not imported: a session id must",
            "`Podd.folder` of `old` is not imported: it is not a regular file",
            "`Podd.pipe` of `old` is not imported: it is not a regular file",
            "imported 1 session; refused 10",
        ],
    );
    assert!(!printed.contains("9713"));
    let kept = json!([[8], null, {"a": "x".repeat(300_000), "c_": "small"}]);
    assert!(scratch.sessions() == json!({ "odd": kept }));
}

#[test]
fn a_dry_run_counts_and_writes_nothing() {
    let scratch = Scratch::new();
    scratch.write("old/@a", REAL_STATE);
    scratch.import("old --dry-run", 0, &["would import 1 session"]);
    assert!(!scratch.path(".vise-store").exists());
    scratch.import("old", 0, &[]);
    scratch.write("old/@b", REAL_STATE);
    scratch.import("old --dry-run", 0, &["would import 1 session; kept 1"]);
    scratch.import("old --dry-run --overwrite", 0, &["would import 2 sessions"]);
    assert_eq!(scratch.sessions(), json!({"a": [[8, 17], "swa", {}]}));
}

#[test]
fn a_wrong_source_or_store_is_refused_before_anything_is_written() {
    let scratch = Scratch::new();
    scratch.write("old/state/@a", REAL_STATE);
    scratch.import("old/state typo", 1, &["`typo` cannot be read"]);
    scratch.import("old/state/@a", 1, &["it is not a folder, or the text"]);
    scratch.import("old --store old/state/../new", 1, &["never written to"]);
    let printed = scratch.import("mysql://me:secret@localhost", 1, &["\"mysql\""]);
    assert!(!printed.contains("secret"));
    assert_eq!(
        scratch.ok("find . -mindepth 1"),
        "./old\n./old/state\n./old/state/@a\n"
    );
    scratch.import("old", 1, &["its subfolders are not read"]);
}

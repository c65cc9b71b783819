use crate::{NOTES, Scratch, repository};

#[test]
fn every_fixture_passes_check_and_test() {
    let scratch = Scratch::with_fixtures();
    let folders = std::fs::read_dir(repository().join("fixtures"))
        .unwrap()
        .map(|entry| entry.unwrap());
    let names: Vec<_> = folders
        .filter(|entry| entry.path().is_dir())
        .map(|entry| entry.file_name())
        .collect();
    assert!(names.len() >= 5);
    for name in names {
        let checked = scratch.ok(
            &format!(
                "vise check fixtures/{} --double-send --format json",
                name.display()
            ),
            "",
        );
        assert_eq!(checked.trim(), "[]", "{name:?}");
        let report = scratch.ok(
            &format!(
                "vise test fixtures/{} --explore --subscribers 7",
                name.display()
            ),
            "",
        );
        let (transcripts, _) = report.split_once("generated dialogs").unwrap();
        assert!(
            transcripts.contains(" 0 failed") && !transcripts.contains("not "),
            "{name:?}: {report}"
        );
    }
}

#[test]
fn a_recording_passes_until_the_application_changes() {
    let scratch = Scratch::new(&NOTES);
    scratch.refuses("vise test", 1, "vise run --record");
    scratch.ok("vise run --record tests/a.txt", "1\nhi\n");
    assert!(
        scratch
            .ok("vise test", "")
            .contains("2 of 3 choices\n  not chosen: note.vis:4: INCMP _ 0\n1 passed")
    );

    scratch.write("root.hbs", "Memo");
    let outcome = scratch.sh("vise test", "");
    assert!(
        outcome.code == 1
            && outcome
                .out
                .contains("  - | Notes\n  + | Memo\n    | 1:write\n"),
        "{outcome:?}"
    );
    assert!(
        scratch
            .ok("vise test --update && vise test", "")
            .contains("ok      tests/a.txt")
    );
    assert_eq!(
        scratch.read("tests/a.txt"),
        "dial\n| Memo\n| 1:write\n\n> 1\n| [1]\n\n> hi\n| [hi]\n"
    );
}

#[test]
fn transcripts_are_read_as_notepad_saves_them() {
    let scratch = Scratch::new(&NOTES);
    let text = "\u{feff}dial\r\n|\u{a0}Notes \r\n|\t1:write\r\n\r\n";
    scratch.write(
        "tests/more/A.TXT",
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>(),
    );
    scratch.write("tests/.#a.txt", "junk");
    assert!(
        scratch
            .ok("vise test", "")
            .ends_with("1 passed, 0 failed\n")
    );
}

#[test]
fn exploring_saves_a_transcript_that_fails_until_the_fault_is_fixed() {
    let scratch = Scratch::new(&[
        ("root.vis", "DOWN a 1 a"),
        ("a.vis", "UP 0 back\nINCMP gone 7"),
    ]);
    for _ in 0..2 {
        let outcome = scratch.sh("vise test --explore --update --subscribers 5", "");
        assert!(
            outcome.code == 1 && outcome.out.contains("saved as tests/fault_a_1.txt"),
            "{outcome:?}"
        );
    }
    assert_eq!(scratch.sh("vise test", "").code, 1);
    scratch.write("gone.vis", "HALT");
    assert!(
        scratch
            .ok("vise test", "")
            .ends_with("1 passed, 0 failed\n")
    );
}

/// The handler makes two requests. Only a subscriber who gets past both can reach the missing node.
const BILLS: [(&str, &str); 5] = [
    (
        "root.vis",
        "LOAD bill 40\nMAP bill\nMOUT pay 1\nHALT\nINCMP gone 7\nINCMP . 1",
    ),
    ("root.hbs", "{{bill}}"),
    ("vise.toml", "[constants]\nbank = \"http://127.0.0.1:9\""),
    (
        "handlers.lua",
        "return { bill = function(ctx)
           local token = ctx:http{ method = 'POST', url = vise.constants.bank .. '/token' }.body
           local reply = ctx:http{ url = vise.constants.bank .. '/bills/77?token=' .. token }
           return reply.ok and vise.json.decode(reply.body).name or 'Status ' .. reply.status
         end }",
    ),
    (
        "tests/bills.txt",
        "http POST /token = a=b\n\
         http get /bills/{...} = {\"name\": \"Water\"}\n\
         dial\n| Water\n| 1:pay\n\
         http GET http://127.0.0.1:9/bills/77?token=a=b status 503\n\
         dial\n| Status 503\n| 1:pay\n\
         http POST /token fails\n\
         dial\n| error bill:0\nend\n",
    ),
];

#[test]
fn a_transcript_stubs_single_requests() {
    let scratch = Scratch::new(&BILLS);
    scratch.ok("vise test", "");
    for (text, message) in [
        (
            "dial\n| Water",
            "add `http POST http://127.0.0.1:9/token = BODY`",
        ),
        (
            "http POST /token = x\nhttp POST /token real\ndial\n| Water",
            "/token = BODY`",
        ),
        ("http GET bills = x\ndial", "neither a URL nor a path"),
        ("http GET /bills status 9\ndial", "no HTTP status"),
        ("http /bills\ndial", "write `http GET /path = BODY`"),
    ] {
        scratch.write("tests/later.txt", text);
        let outcome = scratch.sh("vise test", "");
        assert!(
            outcome.code == 1 && outcome.out.contains(message),
            "{outcome:?}"
        );
    }
}

#[test]
fn exploring_uses_the_stubs_of_transcripts_and_saves_those_that_it_needs() {
    let scratch = Scratch::new(&BILLS);
    scratch.write(
        "tests/other.txt",
        "http GET /unused = 1\nhandler bill fails\ndial\n| {...}",
    );
    assert_eq!(
        scratch.sh("vise test --explore --subscribers 40", "").code,
        1
    );
    let saved = scratch.read("tests/fault_root_1.txt");
    assert!(
        saved.starts_with("http POST /token = a=b\n") && !saved.contains("unused"),
        "{saved}"
    );
    let outcome = scratch.sh("vise test --only fault", "");
    assert!(
        outcome.out.contains("there is no node `gone`"),
        "{outcome:?}"
    );
}

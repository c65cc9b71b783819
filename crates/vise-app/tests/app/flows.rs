use vise_app::{Folder, MissingValue, SessionSpec};
use vise_engine::Session;

use crate::ordinary_files::utf16;
use crate::{MENU, first_screen, folder, screen_after};

const FORM: (&str, &str) = (
    "app.flow",
    "flow root\n  ask to phone \"To?\"\n  ask sum money 1..5000 \"Sum?\"\n  end \"{{sum}} {{to}}\"\n",
);

#[test]
fn flows_are_read_from_every_file_however_it_is_saved() {
    let files = [
        (
            "a.flow",
            utf16("\u{feff}flow root\r\n\tgo bye\r\n", u16::to_le_bytes),
        ),
        (
            "Our flows.FLOW",
            "\u{feff}flow bye\r  get note 9\r  end \"Café {{note}}\"\r".into(),
        ),
        ("note.txt", "fermé\n".into()),
    ];
    assert_eq!(first_screen(&files, ""), "Café fermé");
}

#[test]
fn the_settings_of_flows_are_read() {
    let settings = "country = 'ke'\ndecimal_mark = ','\n[menu]\nback = '#'";
    let files = [FORM, ("vise.toml", settings), ("_back_menu", "Undo")];
    assert_eq!(screen_after(&files, &["0712345678"]), "Sum?\n#:Undo");
    assert_eq!(
        screen_after(&files, &["+254712345678", "1000,5"]),
        "1.000,50 0712345678"
    );
    let refused = first_screen(&[FORM, ("vise.toml", "\ndecimal_mark = 'comma'")], "");
    assert!(
        refused.contains("expected `.` or `,`\n --> vise.toml:2"),
        "{refused}"
    );
}

#[test]
fn another_tools_file_does_not_stop_an_assembly_application() {
    for bytes in [&b"{\"nodes\": []}"[..], b"PK\x03\x04\xff\0"] {
        let shown = first_screen(&[(MENU.0, MENU.1.as_bytes()), ("design.flow", bytes)], "");
        assert!(
            shown.starts_with("warning: this file is not read") && shown.ends_with("\n0:back"),
            "{shown}"
        );
    }
    let legacy = [
        (MENU.0, MENU.1.as_bytes()),
        ("a.flow", b"flow a\n  end \"caf\xe9\""),
    ];
    assert!(first_screen(&legacy, "").ends_with("as UTF-8\n --> a.flow:2"));
}

#[test]
fn a_flow_file_that_notepad_renamed_is_named() {
    let shown = first_screen(&[("app.flow.txt", FORM.1)], "");
    assert!(shown.contains("rename it to `app.flow`"), "{shown}");
}

#[test]
fn a_spec_cannot_open_a_dialog_inside_a_flow() {
    let scratch = folder(&[FORM, ("vise.toml", "country = 'KE'")]);
    let engine = Folder::open(scratch.path()).unwrap().engine().unwrap();
    let apply = |text| {
        let spec = SessionSpec::parse(text, "spec.toml").unwrap();
        spec.apply(&engine, &mut Session::new("id"), MissingValue::Refuse)
    };
    assert!(
        apply("path = ['root']")
            .unwrap_err()
            .message
            .contains("`root` is a flow")
    );
    apply("[data]\nname = 'Awa'").unwrap();
}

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

#[test]
fn a_key_that_is_numbered_as_on_paper_gets_a_warning() {
    let flow = "flow root\n  menu \"Clinic\"\n    1. \"Book\"\n    2 \"Cancel\"\n  end \"Bye\"\n";
    let folder = folder(&[("app.flow", flow)]);
    let application = vise_app::load(folder.path()).unwrap();
    let [warning] = application.warnings() else {
        panic!("{:?}", application.warnings());
    };
    assert_eq!(warning.line, Some(3));
    assert!(
        warning
            .message
            .starts_with("typing `1` does not choose the key `1.`")
    );
}

#[test]
fn a_text_that_is_only_a_value_is_not_extracted() {
    let flow = "flow root\n  get news 9\n  show \"{{news}}\"\n    1 \"More {{news}}\": again\n";
    let folder = folder(&[("app.flow", flow)]);
    let application = vise_app::load(folder.path()).unwrap();
    let pot = Folder::open(folder.path())
        .unwrap()
        .extract(&application, &[])
        .unwrap();
    assert!(pot.contains("msgid \"More {{news}}\""), "{pot}");
    assert!(!pot.contains("msgid \"{{"), "{pot}");
}

#[test]
fn a_setting_with_the_wrong_quotes_is_told_so() {
    for (settings, advice) in [
        ("[menu]\nback = 0", "put the value in double quotes"),
        ("size = \"160\"", "write a whole number, without quotes"),
        ("transliterate = \"yes\"", "write `true` or `false`"),
    ] {
        let refused = first_screen(&[FORM, ("vise.toml", settings)], "");
        assert!(refused.contains(advice), "{refused}");
    }
}

use crate::first_screen;

const CLEAN: [(&str, &str); 9] = [
    (
        "root.vis",
        "LOAD note 40\nLOAD word 40\nMAP note\nMAP word\nCATCH gone member 1\nMOUT a 1\nMOUT b 2\nMOUT Help 3\n",
    ),
    ("root.hbs", "Café\n{{note}} {{word}}\n"),
    ("a_menu", "Thé"),
    ("labels.toml", "b = \"Blé\"\n"),
    ("note.txt", "déjà\nvu\n"),
    (
        "handlers.lua",
        "return {\n  word = function() return [[é\nè]] end,\n}\n",
    ),
    ("pp.csv", "flag,member,8,abonné\n"),
    ("vise.toml", "language = \"fr\"\n# réglages\n"),
    ("locale/fra/default.po", "msgid \"Help\"\nmsgstr \"Aidé\"\n"),
];

pub fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    text.chars().map(|character| character as u8).collect()
}

#[test]
fn every_kind_of_file_reads_the_same_however_it_is_saved() {
    let forms: [fn(&str) -> Vec<u8>; 8] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| {
            utf16(
                &format!("\u{feff}{}", text.replace('\n', "\r\n")),
                u16::to_le_bytes,
            )
        },
        |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        |text| utf16(text, u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
    ];
    for (index, save) in forms.iter().enumerate() {
        let files = CLEAN.map(|(name, text)| (name, save(text)));
        assert_eq!(
            first_screen(&files, ""),
            "Café\ndéjà\nvu é\nè\n1:Thé\n2:Blé\n3:Aidé",
            "form {index}"
        );
    }
}

#[test]
fn utf_16_is_known_without_a_mark_or_any_latin_letter() {
    let files = [
        ("root.vis", b"HALT".to_vec()),
        ("root", utf16("ሰላም", u16::to_le_bytes)),
    ];
    assert_eq!(first_screen(&files, ""), "ሰላም");
    assert_eq!(
        first_screen(&[("root.vis", "HALT"), ("root", "a\x07b\x07cdef")], ""),
        "a\x07b\x07cdef"
    );
}

#[test]
fn a_legacy_code_page_is_refused_with_file_line_and_fix() {
    for (legacy, text) in &CLEAN[1..] {
        let files = CLEAN.map(|(name, text)| {
            (
                name,
                if name == *legacy {
                    windows_1252(text)
                } else {
                    text.into()
                },
            )
        });
        let line = 1 + text.lines().position(|line| !line.is_ascii()).unwrap();
        let message = first_screen(&files, "");
        assert!(
            message.contains(&format!("save the file as UTF-8\n --> {legacy}:{line}")),
            "{message}"
        );
    }
}

#[test]
fn a_catalogue_is_read_in_the_code_page_that_it_declares() {
    let po = "msgid \"\"\nmsgstr \"Content-Type: text/plain; charset=ISO-8859-1\\n\"\nmsgid \"Help\"\nmsgstr \"Aidé\"\n";
    let files = [
        ("root.vis", b"MOUT Help 1".to_vec()),
        ("locale/fr/default.po", windows_1252(po)),
    ];
    assert_eq!(first_screen(&files, "fr"), "1:Aidé");
}

#[test]
fn flags_are_read_as_spreadsheets_save_them() {
    for csv in [
        "flag;other;9;one, two\nflag;member;12;x",
        "flag\tother\t9\nflag\tmember\t12",
        "\"flag\",\"other\",\"9\"\n\"flag\",\"member\",\"12\",\"two\nlines\"",
        "FLAG,OTHER,9\nFLAG,MEMBER,12",
        "flag,,other,,9.00E+00\nflag,,member,,1.2E+01",
        "sep=;\nFlags of the wallet;;\n\nFlag;Name;Number;Description\n;;;\nflag;other;9\nflag;member;12,00",
        "kind,name,number\nflag,other,9,a 5\" screen\n,flag, member ,\u{a0}12.0,\n,,,",
        "flag,other,9,\"never closed\nflag,member,12",
    ] {
        let folder = crate::folder(&[("pp.csv", csv)]);
        let names = vise_app::Folder::open(folder.path())
            .unwrap()
            .settings()
            .flag_names();
        assert_eq!(
            (names.get("other"), names.get("member")),
            (Some(9), Some(12)),
            "{csv}"
        );
    }
}

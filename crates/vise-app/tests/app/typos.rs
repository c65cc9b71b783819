//! A mistake in a catalogue costs one entry, and whatever `msgfmt` takes is read as it reads it.

use std::process::Command;

use vise_app::catalogue::{Catalogue, MAX_WARNINGS, parse};

use crate::{MENU, first_screen, folder};

/// Each broken entry, with the line in it that is at fault and a part of the warning.
const BROKEN: [(&str, u32, &str); 24] = [
    ("msgid \"a\"\nmsgstr %s text\"", 2, "opening quote"),
    ("msgid a\"\nmsgstr \"b\"", 1, "opening quote"),
    ("msgid \"a\nmsgstr \"b\"", 1, "closing quote"),
    ("msgid \"a\"\nmsgstr \"b\\\"", 2, "closing quote"),
    (
        "msgid \"a\"\nmsgstr \"\"\n\"b\\n\"\nc\"",
        4,
        "opening quote",
    ),
    (
        "msgid \"a\"\nmsgstr \"\"\nb\\n\"\n\"c\"",
        3,
        "opening quote",
    ),
    (
        "msgid \"a\"\nmsgstr \"say \"b\"\"",
        2,
        "text follows the closing quote",
    ),
    ("msgid \"a\"\nmsgstr “b”", 2, "curly quotes"),
    ("msgid \"a\"\nmsgstr", 2, "add one after the keyword"),
    ("msgid \"a\"\nmsgstr \"C:\\dir\"", 2, "escape is not known"),
    ("msgid \"a\"\nmsgstr \"caf\\351\"", 2, "numeric escapes"),
    ("msgid \"a\"\nmsgstr \"b\\0\"", 2, "numeric escapes"),
    ("msid \"a\"\nmsgstr \"b\"", 1, "write `msgid`"),
    ("Msgid \"a\"\nmsgstr \"b\"", 1, "write `msgid`"),
    ("msgid \"a\"\nmgsstr \"b\"", 2, "write `msgstr`"),
    (
        "msgctx \"c\"\nmsgid \"a\"\nmsgstr \"b\"",
        1,
        "write `msgctxt`",
    ),
    ("msgid \"a\"\nmsgid \"b\"", 2, "`msgid` twice"),
    ("msgid \"a\"", 1, "has no `msgstr`"),
    ("msgstr \"b\"", 1, "no `msgid` before it"),
    ("msgstr \"a\"\nmsgstr \"b\"", 1, "no `msgid` before it"),
    (
        "msgid \"first\"\nmsgstr \"again\"",
        1,
        "repeats the `msgid` of line 1",
    ),
    (
        "msgid \"a\"\nmsgid_plural \"as\"\nmsgstr[0] \"b\"\nmsgstr[2] \"c\"",
        4,
        "`msgstr[1]` comes next",
    ),
    ("#msgid \"a\"\n#msgstr \"\"\n\"b\"", 3, "no place here"),
    ("# Greetings\nfor the first screen", 2, "no place here"),
];

fn pairs(catalogue: &Catalogue) -> Vec<(&str, &str)> {
    let messages = catalogue.messages.iter();
    messages.map(|it| (&*it.text, &*it.translation)).collect()
}

#[test]
fn a_broken_entry_costs_neither_neighbour() {
    for (entry, line, cause) in BROKEN {
        for (gap, first_line) in [("\n\n", 3), ("\n", 2)] {
            let po = format!(
                "msgid \"first\"\nmsgstr \"1\"{gap}{entry}{gap}msgid \"last\"\nmsgstr \"2\""
            );
            let catalogue = Catalogue::read(po.as_bytes()).unwrap();
            assert_eq!(pairs(&catalogue), [("first", "1"), ("last", "2")], "{po}");
            let [warning] = &catalogue.warnings[..] else {
                panic!("{po}\n{:?}", catalogue.warnings);
            };
            assert_eq!(warning.line, Some(first_line + line), "{po}");
            let shown = warning.clone().file("default.po").to_string();
            let written = entry.lines().nth(line as usize - 1).unwrap();
            assert!(shown.contains(cause) && shown.contains(written), "{shown}");
        }
    }
}

#[test]
fn the_application_loads_and_every_broken_entry_is_reported() {
    let entries = BROKEN
        .map(|(entry, ..)| entry)
        .join("\n\nmsgid \"whole\"\nmsgstr \"\"\n\n");
    let po = format!("msgid \"first\"\nmsgstr \"kwanza\"\n\n{entries}");
    let files = [MENU, ("root", "first"), ("locale/swa/default.po", &po)];
    let shown = first_screen(&files, "swa");
    assert!(shown.ends_with("\nkwanza\n0:back"), "{shown}");
    assert_eq!(
        shown.matches("--> locale/swa/default.po:").count(),
        BROKEN.len(),
        "{shown}"
    );
}

#[test]
fn warnings_past_the_limit_are_counted() {
    let po = "msid \"a\" msgstr \"b\"\n".repeat(MAX_WARNINGS + 7) + "msgid \"c\" msgstr \"d\"";
    let catalogue = Catalogue::read(po.as_bytes()).unwrap();
    assert_eq!(pairs(&catalogue), [("c", "d")]);
    assert_eq!(catalogue.warnings.len(), MAX_WARNINGS + 1);
    assert!(
        catalogue.warnings[MAX_WARNINGS]
            .message
            .starts_with("7 more")
    );
}

fn with_header(charset: &str, entries: &[u8]) -> Vec<u8> {
    let header = format!("msgid \"\"\nmsgstr \"Content-Type: text/plain; charset={charset}\\n\"\n");
    [header.as_bytes(), entries, b"\n"].concat()
}

#[test]
fn a_stray_byte_in_a_utf_8_catalogue_costs_its_entry() {
    let po = with_header(
        "UTF-8",
        b"msgid \"a\"\nmsgstr \"ng\x92ombe\"\nmsgid \"c\"\nmsgstr \"d\"",
    );
    let catalogue = Catalogue::read(&po).unwrap();
    assert_eq!(pairs(&catalogue), [("c", "d")]);
    assert!(catalogue.warnings[0].message.contains("not UTF-8"));
}

#[test]
fn what_msgfmt_takes_is_read_as_it_reads_it() {
    let cases: [(&str, &[u8]); 15] = [
        ("UTF-8", br#"msgid "a" msgstr "b" "c" msgid "d" msgstr"e""#),
        (
            "UTF-8",
            br#"msgid "a" msgstr "\a\b\v\f\101\x41-\x4142\1011""#,
        ),
        (
            "UTF-8",
            br#"msgid "caf\xc3\xa9" msgstr "\303" "\251t\303\251""#,
        ),
        ("ISO-8859-1", br#"msgid "a" msgstr "\351t\xe9""#),
        ("KOI8-R", b"msgid \"a\" msgstr \"\xc4\\301\""),
        ("UTF-8", b"msgid \"a\"\nmsgstr \"b # c\" # a \"remark"),
        ("UTF-8", b"msgid \"a\" msgstr \"b\\\nc\""),
        ("UTF-8", b"msg\\\nid \"a\" msgstr \"b\""),
        ("UTF-8", b"\x0cmsgid\n\"a\"\x0b\nmsgstr\n\n\"b\""),
        ("UTF-8", b"domain \"shop\"\nmsgid \"a\" msgstr \"b\""),
        (
            "UTF-8",
            br#"msgid "a" msgid_plural "as" msgstr [ 0 ] "b" msgstr[01] "c""#,
        ),
        (
            "UTF-8",
            b"#, nofuzzy\n#| msgid \"old\"\nmsgid \"a\" msgstr \"b\"",
        ),
        (
            "UTF-8",
            b"msgid \"a\" msgstr \"b\" #, c-format, fuzzy\nmsgid \"c\" msgstr \"d\"",
        ),
        (
            "UTF-8",
            b"#! fuzzy\nmsgid \"a\" msgstr \"b\"\nmsgid \"c\" msgstr \"d\"",
        ),
        ("UTF-8", b"# Traduit \xe0 Dakar\nmsgid \"a\" msgstr \"b\""),
    ];
    for (charset, entries) in cases {
        let po = with_header(charset, entries);
        let scratch = folder(&[("in.po", &po)]);
        // These tools write the catalogue again with one plain string for each field.
        let plain = Command::new("sh")
            .args([
                "-c",
                "msgfmt -o out.mo in.po && msgunfmt out.mo | msgconv -t UTF-8 --no-wrap",
            ])
            .current_dir(scratch.path())
            .output()
            .unwrap();
        let shown = String::from_utf8_lossy(entries);
        assert!(plain.status.success(), "{shown}: {plain:?}");
        let forms = |po: &[u8]| -> Vec<_> {
            let messages = parse(po).unwrap().into_iter();
            messages.map(|it| (it.text, it.plural, it.forms)).collect()
        };
        assert!(!forms(&po).is_empty(), "{shown}");
        assert_eq!(forms(&po), forms(&plain.stdout), "{shown}");
    }
}

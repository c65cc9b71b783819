use vise_app::catalogue::parse;

use crate::{MENU, first_screen};

const SWAHILI: (&str, &str) = (
    "locale/swa/default.po",
    "msgid \"Top\"\nmsgstr \"Juu\"\nmsgid \"Back\"\nmsgstr \"Rudi\"\nmsgid \"back\"\nmsgstr \"rudi\"\n",
);
const TEMPLATES: (&str, &str) = ("locale/eng/x-vise.po", "msgid \"root\"\nmsgstr \"Top\"\n");
const LABELS: (&str, &str) = (
    "locale/eng/x-vise_menu.po",
    "msgid \"back\"\nmsgstr \"Back\"\n",
);

#[test]
fn a_catalogue_translates_what_has_no_file() {
    let script = (
        "handlers.lua",
        "return { a = function(ctx) return ctx:translate('Top') .. ctx:translate('!') end }",
    );
    for (files, language, screen) in [
        (
            &[MENU, SWAHILI, ("root", "Top\n"), ("back_menu", "Back")][..],
            "swa",
            "Juu\n0:Rudi",
        ),
        (
            &[MENU, SWAHILI, ("root", "Top"), ("root_swa", "Own")],
            "swa",
            "Own\n0:rudi",
        ),
        (
            &[
                MENU,
                SWAHILI,
                ("root_eng", "Top"),
                ("vise.toml", "language = 'en'"),
            ],
            "swa",
            "Juu\n0:rudi",
        ),
        (&[MENU, SWAHILI, TEMPLATES, LABELS], "swa", "Juu\n0:Rudi"),
        (&[MENU, SWAHILI, TEMPLATES, LABELS], "", "Top\n0:Back"),
        (&[MENU, SWAHILI, TEMPLATES, LABELS], "fra", "Top\n0:Back"),
        (
            &[MENU, ("locale/sw_KE/LC_MESSAGES/default.po", SWAHILI.1)],
            "swa",
            "0:rudi",
        ),
        (&[("root.vis", "LOAD a 9"), SWAHILI, script], "swa", "Juu!"),
    ] {
        assert_eq!(first_screen(files, language), screen, "{files:?}");
    }
}

#[test]
fn only_finished_entries_count() {
    let po = r#"
        #, fuzzy
        msgid "fuzzy"
        msgstr "x"
        msgid "empty"
        msgstr ""
        msgctxt "verb"
        msgid "context"
        msgstr "x"
        #, fuzzy
        #~ msgid "obsolete"
        #~ msgstr "x"
        # a "remark
        msgid ""
        "two\n"
        "lines"
        msgstr "a \"b\"" 
        "\\"
        msgid "one"
        msgid_plural "many"
        msgstr[0] "moja"
        msgstr[1] "nyingi"
    "#;
    let messages: Vec<_> = parse(po.as_bytes())
        .unwrap()
        .into_iter()
        .map(|found| (found.text, found.translation))
        .collect();
    assert_eq!(
        messages,
        [
            ("two\nlines".into(), "a \"b\"\\".into()),
            ("one".into(), "moja".into())
        ]
    );
}

#[test]
fn a_malformed_catalogue_is_refused_at_its_line() {
    for (po, message) in [
        (
            "msgid \"a\"\nmsgstr \"b",
            "line 2: a text must stand between two double quotes",
        ),
        ("msgid \"a\"b\"", "line 1: text follows the closing quote"),
        (
            "msgid \"a\"\nmsgid \"b\"",
            "line 2: the `msgid` before this has no `msgstr`",
        ),
        ("msgstr \"a\"", "line 1: this line has no place here"),
        ("msgid \"\\q\"", "line 1: this escape is not known"),
        (
            "msgid \"a\"\nmsgstr \"b\"\nmsgid \"a\"\nmsgstr \"c\"",
            "line 4: the entry that ends here repeats",
        ),
    ] {
        let error = parse(po.as_bytes()).unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
    assert!(
        parse("msgid “a”".as_bytes())
            .unwrap_err()
            .to_string()
            .contains("curly quotes")
    );
}

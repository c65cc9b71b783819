use vise_app::catalogue::parse;

use crate::{MENU, first_screen, folder};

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
fn the_strict_parser_refuses_a_catalogue_at_its_first_mistake() {
    for (po, message) in [
        (
            "msgid \"a\"\nmsgstr \"b",
            "line 2: a text must stand between two double quotes",
        ),
        ("msgid \"a\"b\"", "line 1: text follows the closing quote"),
        (
            "msgid \"a\"\nmsgid \"b\"",
            "line 2: it has `msgid` twice and no `msgstr`",
        ),
        ("msgstr \"a\"", "line 1: this line has no `msgid` before it"),
        ("msgid \"\\q\"", "line 1: this escape is not known"),
        (
            "msgid \"a\"\nmsgstr \"b\"\nmsgid \"a\"\nmsgstr \"c\"",
            "line 3: it repeats the `msgid` of line 1",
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

fn back(translation: &str) -> String {
    format!("msgid \"back\"\nmsgstr \"{translation}\"\n")
}

#[test]
fn one_catalogue_of_a_language_is_used_and_the_others_are_named() {
    for (used, others) in [
        ("pt", &["pt_BR", "pt_MZ"][..]),
        ("pt", &["por_BR"]),
        ("por", &["pt", "pt-BR"]),
        ("pt_MZ", &["pt_BR"]),
        ("pt", &["pt/LC_MESSAGES"]),
        ("pt/LC_MESSAGES", &["pt_BR"]),
    ] {
        let file = |name: &str| format!("locale/{name}/default.po");
        let top = "msgid \"Top\"\nmsgstr \"Topo\"\n";
        let mut catalogues = vec![(file(used), back("certo"))];
        catalogues.extend(others.iter().map(|name| (file(name), back("errado") + top)));
        let mut files = vec![MENU, ("root", "Top")];
        files.extend(catalogues.iter().map(|(name, text)| (&**name, &**text)));
        let shown = first_screen(&files, "pt");
        assert!(shown.ends_with("\nTop\n0:certo"), "{shown}");
        assert_eq!(shown.matches("warning:").count(), 1, "{shown}");
        for other in others {
            assert!(shown.contains(&format!("`{}`", file(other))), "{shown}");
        }
    }
}

#[test]
fn a_translation_with_a_broken_placeholder_is_left_out() {
    let po = back("rudi") + "msgid \"Top\"\nmsgstr \"Juu {{.name}\"\n";
    let shown = first_screen(&[MENU, ("root", "Top"), (SWAHILI.0, &po)], "swa");
    assert!(
        shown.starts_with("warning: this entry is left out, because it is not a valid template"),
        "{shown}"
    );
    assert!(
        shown.contains("default.po:4") && shown.ends_with("\nTop\n0:rudi"),
        "{shown}"
    );
}

#[test]
fn plurals_follow_the_header() {
    let load = |rule: &str| {
        let po = format!(
            r#"#, fuzzy
            msgid ""
            msgstr "Language: pl\nPlural-Forms: {rule}\n"
            msgid "day" msgid_plural "days" msgstr[0] "dzień" msgstr[1] "dni" msgstr[2] "dób"
            msgid "hour" msgid_plural "hours" msgstr[0] "" msgstr[1] """#
        );
        let files = [MENU, ("locale/pl/default.po", &po)];
        vise_app::load(folder(&files).path()).unwrap()
    };
    let polish = "pl".parse().ok();
    let application = load("nplurals=3; plural=(n==1 ? 0 : n%10>=2 && n%10<=4 ? 1 : 2);");
    let forms = [1, 22, 5].map(|count| application.translate_plural("day", count, polish));
    assert_eq!(forms, ["dzień", "dni", "dób"]);
    assert_eq!(application.translate_plural("hour", 2, polish), "hours");
    assert!(application.warnings().is_empty());

    let application = load("nplurals=INTEGER; plural=EXPRESSION;");
    assert_eq!(application.translate_plural("day", 5, polish), "dni");
    assert_eq!(application.warnings()[0].line, Some(2));
}

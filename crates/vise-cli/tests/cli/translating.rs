use crate::Scratch;

const SCRIPT: &str = "-- don't translate('this')\nlocal s = [[ it's ]] .. 'plain'\nreturn { name = function(ctx) return ctx:translate \"You\" end }";

fn shop() -> Scratch {
    Scratch::new(&[
        ("vise.toml", "size = 60"),
        ("root.vis", "LOAD name 10\nMAP name\nDOWN root 1 again"),
        ("root.hbs", "Say \"hi\",\n{{name}}\n"),
        ("labels.toml", "again = 'Again'"),
        ("handlers.lua", SCRIPT),
    ])
}

#[test]
fn each_text_is_extracted_with_its_room() {
    let pot = shop().ok("vise i18n extract", "");
    // The screen takes 10 for its template, 10 for the value, 1 for a newline and 7 for the entry: 32 are spare.
    assert!(pot.contains("#. Room: 42 bytes\n#: root.hbs:1\nmsgid \"\"\n\"Say \\\"hi\\\",\\n\"\n\"{{name}}\"\nmsgstr \"\"\n"), "{pot}");
    assert!(
        pot.contains(
            "#. The label `again`\n#. Room: 37 bytes\n#: labels.toml:1\nmsgid \"Again\"\n"
        ),
        "{pot}"
    );
    assert!(
        pot.contains("#: handlers.lua:3\nmsgid \"You\"\n")
            && !pot.contains("\"this\"")
            && !pot.contains("\"plain\""),
        "{pot}"
    );
}

#[test]
fn a_catalogue_made_with_gettext_translates_the_application() {
    let scratch = shop();
    scratch.ok(
        "vise i18n extract -o shop.pot && msgfmt -o /dev/null shop.pot && mkdir -p locale/fra",
        "",
    );
    scratch.ok(
        "msgen shop.pot | msgfilter --keep-header -o locale/fra/default.po tr a-m A-M",
        "",
    );
    scratch.ok("sed -i.bak 's/nAME/name/' locale/fra/default.po && msgmerge -qU locale/fra/default.po shop.pot", "");
    assert_eq!(
        scratch.ok("vise run --language fr", ""),
        "SAy \"HI\",\nYou\n1:AGAIn\n"
    );
}

#[test]
fn merging_the_template_keeps_every_entry_of_every_catalogue() {
    let po = r#"msgid ""
msgstr "Content-Type: text/plain; charset=UTF-8\nPlural-Forms: nplurals=2; plural=n != 1;\n"
msgid "Welcome"
msgstr "Karibu"
#, c-format
msgid "Sent %s to %s"
msgstr "Umetuma %s kwa %s"
msgid "%d day"
msgid_plural "%d days"
msgstr[0] "siku %d"
msgstr[1] "siku %d"
msgctxt "verb"
msgid "Close"
msgstr "Funga"
msgid "week"
msgstr "wiki"
#, fuzzy
msgid "Unsure"
msgstr "Labda"
msgid "Not yet"
msgstr ""
"#;
    let script = "return { a = function(ctx) return ctx:translate('week', 2) .. ctx:translate('year', 2) end }";
    let scratch = Scratch::new(&[
        ("root.vis", "HALT"),
        ("root", "Welcome\n"),
        ("handlers.lua", script),
        ("locale/sw/default.po", po),
        (
            "locale/sw_TZ/default.po",
            "msgid \"Regional\"\nmsgstr \"Mkoa\"\n",
        ),
    ]);
    let pot = scratch.ok("vise i18n extract 2>/dev/null | tee app.pot", "");
    for entry in [
        "\"Regional\"",
        "\"Not yet\"",
        "\"year\"\nmsgid_plural \"year\"",
    ] {
        assert!(pot.contains(&format!("msgid {entry}\n")), "{pot}");
    }
    assert!(!pot.contains("Welcome\\n"), "{pot}");
    let merged = scratch.ok(
        "msgmerge -qN locale/sw/default.po app.pot | tee merged.po",
        "",
    );
    assert!(
        !merged.contains("#~") && merged.contains("Labda"),
        "{merged}"
    );
    let compiled = |file| {
        scratch.ok(
            &format!("msgfmt -o - {file} | msgunfmt | sed '1,/^$/d'"),
            "",
        )
    };
    assert_eq!(compiled("merged.po"), compiled("locale/sw/default.po"));
}

#[test]
fn a_flow_is_extracted_with_its_lines_and_translated() {
    let flow = r#"flow root
  menu "Clinic"
    1 "Book"
  ask age number 1..120 "Age?"
    error "Use digits"
  pick day "Day?"
    mon "Monday"
  end "See you {{day}}"
"#;
    let scratch = Scratch::new(&[("app.flow", flow)]);
    let pot = scratch.ok("vise i18n extract | tee app.pot", "");
    for (line, text) in [
        (2, "Clinic"),
        (3, "Book"),
        (4, "Age?"),
        (5, "Use digits"),
        (7, "Monday"),
        (8, "See you {{day}}"),
    ] {
        assert!(
            pot.contains(&format!("#: app.flow:{line}\nmsgid \"{text}\"\n")),
            "{pot}"
        );
    }
    assert!(pot.contains("#. The screen `root.age`\n"), "{pot}");
    scratch.ok("mkdir -p locale/fra && msgen app.pot | msgfilter --keep-header -o locale/fra/default.po tr o O", "");
    assert_eq!(scratch.ok("vise run --language fr", ""), "Clinic\n1:BOOk\n");
    assert!(
        scratch
            .ok("vise run --language fr", "7\n")
            .contains("ChOOse frOm the list.")
    );
}

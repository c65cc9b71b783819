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

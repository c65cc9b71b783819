use vise_app::Folder;

use crate::{first_screen, folder};

const CODE: (&str, &str) = ("root.vis", "LOAD out 20\nMAP out\nHALT");
const TEMPLATE: (&str, &str) = ("root", "[{{.out}}]");
const SETTING: (&str, &str) = ("vise.toml", "go_vise = true");

#[test]
fn the_setting_reads_fixed_content_as_go_vise_names_and_keeps_it() {
    for (content, language, screen) in [
        (&[("8out", "Bye")][..], "", "[Bye]"),
        (&[("8out", "Bye\n")], "", "[Bye\n]"),
        (&[("out.txt", "Bye\n")], "", "[Bye\n]"),
        (&[("8out", "Bye"), ("out.txt", "Other")], "", "[Bye]"),
        (
            &[("8out", "Bye"), ("8out_swa", "Kwaheri")],
            "swa",
            "[Kwaheri]",
        ),
    ] {
        let files = [&[CODE, TEMPLATE, SETTING], content].concat();
        assert_eq!(first_screen(&files, language), screen, "{content:?}");
    }
}

#[test]
fn without_the_setting_such_a_file_is_named_if_it_is_needed() {
    let shown = first_screen(&[CODE, TEMPLATE, ("8out", "Bye")], "");
    assert!(
        shown.contains("set `go_vise = true` in vise.toml, or rename it to `out.txt`\n --> 8out"),
        "{shown}"
    );
    let files = [CODE, TEMPLATE, ("8out", "Bye"), ("out.txt", "Other\n")];
    assert_eq!(first_screen(&files, ""), "[Other]");
}

#[test]
fn the_layout_is_told_from_the_names_of_files() {
    for (names, expected) in [
        (&["root"][..], true),
        (&["pp.csv", "handlers.lua"], true),
        (&["locale/eng/x-vise.po"], true),
        (&[], false),
        (&["root.hbs", "pp.csv"], false),
        (&["root", "labels.toml"], false),
    ] {
        let files: Vec<_> = names.iter().map(|name| (*name, "")).chain([CODE]).collect();
        let scratch = folder(&files);
        let opened = Folder::open(scratch.path());
        assert_eq!(opened.unwrap().has_go_vise_layout(), expected, "{names:?}");
    }
}

#[test]
fn the_settings_for_values_are_read() {
    let read = |text| {
        let opened = Folder::open(folder(&[("vise.toml", text)]).path()).unwrap();
        (opened.settings().go_vise, opened.settings().fit_values)
    };
    assert_eq!(
        ["", SETTING.1, "fit_values = true"].map(read),
        [(false, false), (true, false), (false, true)]
    );
}

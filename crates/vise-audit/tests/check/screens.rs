//! Sizes, sinks and empty screens.

use vise_audit::Part;
use vise_engine::Unit;

use crate::{Case, case};

fn screen(code: &str, template: &str) -> Case {
    case(&[
        ("root.vis", &format!("{code};HALT;INCMP . *")),
        ("root.hbs", template),
    ])
}

/// The case passes at `size`, and overflows at one less.
#[track_caller]
fn needs(size: u32, case: Case) {
    let case = case.size(size);
    assert!(case.report().passes(), "{:#?}", case.report().findings());
    let report = case.size(size - 1).report();
    assert!(
        report
            .findings()
            .iter()
            .any(|finding| finding.message.contains(", 1 too many")),
        "{:#?}",
        report.findings()
    );
}

#[test]
fn the_parts_add_up() {
    let report = screen("LOAD h 20;MAP h;MOUT Back 0", "Hi {{h}}, {{h}}")
        .size(50)
        .finds(&["overflow root.vis:4"]);
    let parts = [
        (Part::Template, 5),
        (Part::Value("h".into()), 40),
        (Part::Entry("Back".into()), 6),
        (Part::Newlines, 1),
    ];
    assert_eq!(
        (&report.screens()[0].parts[..], report.screens()[0].room()),
        (&parts[..], Some(-2))
    );
}

#[test]
fn a_sink_needs_the_widest_character_and_both_browse_entries() {
    needs(5 + 4 + 8 + 12, screen("LOAD h 0;MAP h", "List {{h}}"));
    needs(
        20 + 4 + 4 + 4,
        screen(
            "LOAD h 0;MAP h;MNEXT n 1;MPREV p 2",
            "A rather long list: {{h}}",
        ),
    );
    needs(
        5 + 2 + 8 + 12,
        screen("LOAD h 0;MAP h", "List {{h}}").with(|settings| settings.layout.unit = Unit::Gsm),
    );
}

#[test]
fn a_closing_value_fits_whole_or_is_paged() {
    let last = |size| {
        case(&[
            ("root.vis", &format!("LOAD h {size};HALT")),
            ("root.hbs", "Thank you. "),
        ])
    };
    needs(11 + 5, last(5));
    needs(11 + 4 + 8 + 12, last(90));
}

#[test]
fn content_that_ends_a_dialog_is_paged_too() {
    let report = screen("LOAD h 90;CATCH nowhere 5 1", "Hi")
        .size(23)
        .finds(&["overflow root.vis:1"]);
    assert!(report.findings()[0].message.contains("TERMINATE"));
}

#[test]
fn the_first_size_of_a_symbol_stands() {
    case(&[
        ("root.vis", "LOAD h 150;DOWN a 1 a"),
        ("a.vis", "LOAD h 5;MAP h;UP 0 back"),
        ("a.hbs", "Value {{h}}"),
    ])
    .finds(&["overflow a.vis:3 [1]"]);
}

#[test]
fn sizes_from_different_paths_are_not_added() {
    let report = case(&[
        ("root.vis", "DOWN a 1 a;DOWN b 2 b"),
        ("a.vis", "LOAD h1 100;LOAD h2 10;MOVE both"),
        ("b.vis", "LOAD h1 10;LOAD h2 100;MOVE both"),
        ("both.vis", "MAP h1;MAP h2;HALT"),
        ("both.hbs", "{{h1}}{{h2}}"),
    ])
    .finds(&[]);
    assert_eq!(report.screens()[0].usage.used, 110);
}

#[test]
fn only_the_language_that_overflows_is_named() {
    case(&[
        ("root.vis", "HALT"),
        ("root.hbs", "Hello"),
        ("root.hbs:swa", "Karibu"),
        ("root.hbs:fra", "Salut"),
    ])
    .size(5)
    .finds(&["overflow root.vis:1 swa"]);
}

#[test]
fn a_handler_may_choose_a_language_that_has_no_texts() {
    let english = |code| {
        case(&[("root.vis", code), ("root.hbs:eng", "Hello")])
            .with(|settings| settings.language = "eng".parse().ok())
    };
    english("HALT;INCMP . *").finds(&[]);
    english("LOAD h 3;CATCH ^ 5 1;HALT;INCMP . *").finds(&["empty-screen root.vis:3"]);
}

#[test]
fn fixed_content_counts_as_it_is_until_the_language_may_change() {
    let app = |more: &str| {
        let code = format!("LOAD t 99;{more}MAP t;HALT");
        case(&[
            ("root.vis", &code),
            ("root.hbs", "a{{t}}"),
            ("t.txt", "bbbbbbbbb"),
            ("root.hbs:swa", "ccccccccc{{t}}"),
            ("t.txt:swa", "d"),
        ])
    };
    needs(10, app(""));
    needs(18, app("LOAD h 3;CATCH ^ 5 1;LOAD noop 1;"));
}

#[test]
fn each_branch_of_a_template_is_measured_alone() {
    needs(
        14,
        screen(
            "LOAD h 10;MAP h",
            "{{#if h}}Got {{h}}{{else}}Nothing yet{{/if}}",
        ),
    );
    needs(
        12,
        screen(
            "LOAD h 10;MAP h",
            "{{#if h}}12{{/if}}{{h}}{{#unless h}}12345678{{/unless}}",
        ),
    );
    needs(
        8,
        screen(
            "LOAD h 1;MAP h",
            "{{#if (eq h \"a\")}}12345678{{else}}1234{{/if}}",
        ),
    );
}

#[test]
fn a_screen_of_values_alone_may_be_empty() {
    screen("LOAD h 9;MAP h", "{{h}}").finds(&["empty-screen root.vis:3"]);
    screen("LOAD h 9;MAP h", "{{#if h}}{{h}}{{else}}None{{/if}}").finds(&[]);
    case(&[("root.vis", "DOWN . 1 a"), ("_catch.vis", "HALT;INCMP _ *")]).finds(&[]);
}

#[test]
fn a_ucs2_screen_has_less_room_unless_it_can_be_transliterated() {
    let quoted = || {
        screen("LOAD h 80;MAP h", "It’s {{h}}").with(|settings| settings.layout.unit = Unit::Gsm)
    };
    quoted().finds(&["non-gsm-character root.hbs:1", "overflow root.vis:3"]);
    quoted()
        .with(|settings| settings.layout.transliterate = true)
        .finds(&["non-gsm-character root.hbs:1", "non-gsm-value root.vis:3"]);
}

#[test]
fn the_menu_has_a_size_of_its_own() {
    let menu = |code| screen(code, "Pick").with(|settings| settings.layout.menu_size = 25);
    menu("MOUT aaaaaaaaaaaa 1;MOUT bbbbbbbbbbbb 2").finds(&["overflow root.vis:3"]);
    menu("MOUT aaaaaaaaaaaa 1;MOUT bbbbbbbbbbbb 2;MSINK").finds(&[]);
}

#[test]
fn a_later_page_of_a_menu_can_overflow() {
    let menu = || {
        screen(
            "MOUT aaaaaaaaaaaa 1;MOUT bbbbbbbbbbbb 2;MOUT cccccccccccc 3;MSINK",
            "Pick a thing to buy",
        )
        .size(40)
    };
    menu().finds(&["overflow root.vis:5 [98]"]);
    menu()
        .with(|settings| settings.layout.repeat_template = false)
        .finds(&[]);
}

#[test]
fn a_template_with_too_many_branches_is_not_passed() {
    let template: String = (0..13)
        .map(|n| format!("{{{{#if (eq h {n})}}}}x{{{{/if}}}}"))
        .collect();
    assert!(
        !screen("LOAD h 2;MAP h", &template)
            .finds(&["unproved root.vis:3"])
            .is_complete()
    );
}

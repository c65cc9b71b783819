//! Diagnostics as a terminal shows them.

use crate::assemble;

fn report(source: &str) -> String {
    assemble(source).diagnostics()[0].render("root.vis", source, false)
}

#[test]
fn a_warning_shows_its_line_and_help() {
    assert_eq!(
        report("HALT\r\n\tCROAK 5000 # why\r\nHALT"),
        "\
warning: flag 5000 can never be set
 --> root.vis:2:8
  |
2 |  CROAK 5000 # why
  |        ^^^^
  |
  = help: an application's flags are 8 to 1023"
    );
}

#[test]
fn a_missing_operand_is_marked_after_the_last() {
    assert!(report("LOAD a").contains("root.vis:1:7\n  |\n1 | LOAD a\n  |       ^\n"));
}

#[test]
fn the_span_counts_bytes_of_the_whole_source() {
    let source = "\u{feff}MOUT é 1\r\nLOAD a big";
    assert_eq!(&source[assemble(source).diagnostics()[0].span()], "big");
}

#[test]
fn a_long_line_gives_a_short_report_with_the_right_column() {
    for filler in ["x", "é", "漢", "\u{301}", "\u{1b}"] {
        let long = filler.repeat(5000);
        for source in [
            long.clone(),
            format!("MAP # {long}"),
            format!("MOUT \"{long}\" 1 2"),
            format!("MOVE {long}"),
        ] {
            let column = assemble(&source).diagnostics()[0].column();
            let report = report(&source);
            assert!(
                report.contains(&format!("root.vis:1:{column}\n")),
                "{report}"
            );
            assert!(report.chars().count() < 1000, "{report}");
        }
    }
}

#[test]
fn only_colour_adds_escape_codes() {
    let source = "MAP # \u{1b}[2J";
    let assembly = assemble(source);
    let render = |colour| assembly.diagnostics()[0].render("a\u{1b}[2J.vis", source, colour);
    assert!(!render(false).contains('\u{1b}'));
    assert!(render(true).contains('\u{1b}'));
    assert!(!render(true).contains("\u{1b}[2J"));
}

#[test]
fn another_source_still_gives_the_place() {
    let report = assemble("HALT\nMOVV a").diagnostics()[0].render("root.vis", "", false);
    assert!(report.contains("root.vis:2:1"), "{report}");
}

#[test]
fn a_report_shows_as_much_of_its_place_as_it_has() {
    let mut report = vise_asm::Report::new(false, "two\nlines");
    assert_eq!(report.render(false), "warning: two\\nlines");
    report.file = Some("root");
    assert_eq!(report.render(false), "warning: two\\nlines\n --> root");
    report.line = Some(120);
    assert_eq!(report.render(false), "warning: two\\nlines\n --> root:120");
    report.source = Some(("é", 1..7));
    assert_eq!(report.render(false), "warning: two\\nlines\n --> root:120");
    report.code = Some("overflow");
    report.notes = vec![("inputs", "1, 2"), ("language", "swa")];
    assert_eq!(
        report.render(false),
        "warning[overflow]: two\\nlines\n --> root:120\n  = inputs: 1, 2\n  = language: swa"
    );
}

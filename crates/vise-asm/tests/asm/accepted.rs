//! Sources that assemble without a word, beside their plain spelling.

use crate::assemble;

#[track_caller]
fn check(source: &str, expected: &[&str]) {
    let assembly = assemble(source);
    assert_eq!(assembly.diagnostics(), []);
    let printed: Vec<_> = assembly
        .instructions()
        .iter()
        .map(ToString::to_string)
        .collect();
    assert_eq!(printed, expected);
}

#[test]
fn files_as_editors_save_them() {
    let clean = "# menu\nLOAD name 20\n\nDOWN send 1 to_send\nMOVV x\n";
    let summary = |source: &str| {
        let assembly = assemble(source);
        let reports: Vec<_> = assembly
            .diagnostics()
            .iter()
            .map(|it| it.render("a.vis", source, false).replace('\u{a0}', " "))
            .collect();
        (
            assembly.instructions().to_vec(),
            assembly.lines().to_vec(),
            reports,
        )
    };
    for start in ["", "\u{feff}"] {
        for ending in ["\n", "\r\n", "\r"] {
            for space in [" ", "\t", "\u{a0}"] {
                for last in ["", "\n", "\n\n  \n"] {
                    let source = format!("{start}{}{last}", clean.trim_end())
                        .replace('\n', ending)
                        .replace(' ', space);
                    assert_eq!(summary(&source), summary(clean), "{source:?}");
                }
            }
        }
    }
    check(
        "\u{feff}HALT\n\u{feff}MOVE\u{202f}a\u{3000}",
        &["HALT", "MOVE a"],
    );
}

#[test]
fn older_spellings() {
    check("back", &["MOVE _"]);
    check("CATCH a 8\nCROAK 9", &["CATCH a 8 1", "CROAK 9 1"]);
    check(
        "INCMP * a\nHALT\nINCMP * _",
        &["INCMP a *", "HALT", "INCMP _ *"],
    );
}

#[test]
fn flag_names() {
    check(
        "CATCH a registered 0\nCROAK registered",
        &["CATCH a 8 0", "CROAK 8 1"],
    );
    for (name, number) in [
        ("READIN", 0),
        ("INMATCH", 1),
        ("WAIT", 2),
        ("LOADFAIL", 3),
        ("DIRTY", 4),
        ("TERMINATE", 6),
        ("LANG", 7),
        ("1023", 1023),
    ] {
        check(&format!("CROAK {name}"), &[&format!("CROAK {number} 1")]);
    }
}

#[test]
fn labels_and_selectors() {
    check("MOUT Français é", &["MOUT Français é"]);
    check("MOUT ተመለስ +254", &["MOUT ተመለስ +254"]);
    check(
        "MOUT ng'ombe 1\nMOUT ng’ombe 2",
        &[r#"MOUT "ng'ombe" 1"#, r#"MOUT "ng’ombe" 2"#],
    );
    check(
        r##"MOUT "a \"b\" \\ #" "#"# c"##,
        &[r##"MOUT "a \"b\" \\ #" "#""##],
    );
    check(
        "MOUT \"“Akiba”\tyangu\" 1 # “any” 'comment",
        &[r#"MOUT "“Akiba”\u{9}yangu" 1"#],
    );
    check(r#"MOUT "caf\u{E9}\u{a}" 1"#, &[r#"MOUT "café\u{a}" 1"#]);
    check("MOVE a#comment", &["MOVE a"]);
}

#[test]
fn digits_that_are_not_reversed_operands() {
    check(
        "INCMP 1 2\nINCMP 404 *\nINCMP 1 \"y\"",
        &["INCMP 1 2", "INCMP 404 *", "INCMP 1 y"],
    );
    check("MOUT 100 1\nMOUT \"200\" b", &["MOUT 100 1", "MOUT 200 b"]);
}

#[test]
fn a_batch_runs_over_blank_lines_and_comments() {
    let source = "MSINK\nDOWN a 1 to_a\n\n# more\nNEXT 2 more\nINCMP . *";
    check(
        source,
        &[
            "MSINK",
            "MOUT to_a 1",
            "MNEXT more 2",
            "HALT",
            "INCMP a 1",
            "INCMP > 2",
            "INCMP . *",
        ],
    );
    assert_eq!(assemble(source).lines(), [1, 2, 5, 5, 2, 5, 6]);
}

#[test]
fn a_menu_entry_and_a_comparison_share_a_selector() {
    check(
        "INCMP a 1\nUP 1 b",
        &["INCMP a 1", "MOUT b 1", "HALT", "INCMP _ 1"],
    );
}

//! Each bad input beside its message.

use vise_asm::MAX_DIAGNOSTICS;

use crate::assemble;

/// Each expectation is how a diagnostic starts: `LEVEL LINE:COLUMN MESSAGE | HELP`.
#[track_caller]
fn check(source: &str, expected: &[&str]) {
    let assembly = assemble(source);
    let found = assembly.diagnostics().iter().map(|it| {
        let level = if it.is_error() { "error" } else { "warning" };
        format!(
            "{level} {}:{} {} | {}",
            it.line(),
            it.column(),
            it.message(),
            it.help().unwrap()
        )
    });
    let found: Vec<_> = found.collect();
    let matches = found.len() == expected.len()
        && found
            .iter()
            .zip(expected)
            .all(|(found, start)| found.starts_with(start));
    assert!(matches, "found {found:#?}");
}

#[test]
fn mnemonics() {
    check(
        "  movv a",
        &["error 1:3 unknown instruction `movv` | did you mean `MOVE`?"],
    );
    check(
        "LAOD a 1",
        &["error 1:1 unknown instruction `LAOD` | did you mean `LOAD`?"],
    );
    check(
        "Welcome!",
        &["error 1:1 unknown instruction `Welcome!` | a line starts with one of CATCH, CROAK"],
    );
    check(
        "// note",
        &["error 1:1 unknown instruction `//` | a comment starts with `#`"],
    );
    check(
        "MSEP 1",
        &[
            "error 1:1 `MSEP` is no longer an instruction | set `separator` under `[menu]` in vise.toml",
        ],
    );
    check(
        "msize 3 1",
        &["error 1:1 `MSIZE` is no longer an instruction | set `max_size` under `[menu]`"],
    );
}

#[test]
fn operand_counts() {
    check(
        "LOAD a",
        &["error 1:7 `LOAD` is missing its size | write `LOAD symbol size`"],
    );
    check(
        "CATCH",
        &["error 1:6 `CATCH` is missing its target and flag | write `CATCH target flag mode`"],
    );
    check(
        "INCMP a #",
        &[
            "error 1:8 `INCMP` is missing its selector | write `INCMP target selector`; `#` starts a comment",
        ],
    );
    check(
        "HALT now",
        &["error 1:6 too many operands for `HALT` | write `HALT`"],
    );
    check(
        "HALT ; wait",
        &["error 1:6 too many operands for `HALT` | a comment starts with `#`"],
    );
    check(
        "MOUT Send money 1",
        &[
            "error 1:17 too many operands for `MOUT` | write `MOUT label selector`; a label with spaces",
        ],
    );
}

#[test]
fn names_and_texts() {
    check(
        "MOVE ../a",
        &[
            "error 1:6 `../a` is not a node name | a name is ASCII letters, digits and `_`; the other",
        ],
    );
    check("MAP ^", &["error 1:5 `^` is not a symbol name"]);
    check("INCMP * *", &["error 1:9 `*` is not a node name"]);
    check(
        "LOAD a, 1",
        &["error 1:6 `a,` is not a symbol name | separate operands with spaces"],
    );
    check(
        "MOVE \"a\"",
        &["error 1:6 the target is in quotes | only labels and selectors"],
    );
    check("MOUT é \"\"", &["error 1:8 the selector is empty"]);
    check(
        &format!("MOUT {} 1", "é".repeat(128)),
        &["error 1:6 the label has 256 bytes | shorten it to 255"],
    );
}

#[test]
fn numbers_and_flags() {
    check("LOAD a +1", &["error 1:8 `+1` is not a size"]);
    check(
        "LOAD a 4294967296",
        &["error 1:8 the size 4294967296 is too large | a number is at most 4294967295"],
    );
    check("CROAK 8 2", &["error 1:9 `2` is not a mode"]);
    check(
        "CROAK registred",
        &["error 1:7 unknown flag `registred` | did you mean `registered`?"],
    );
    check(
        "CROAK loadfail",
        &["error 1:7 unknown flag `loadfail` | did you mean `LOADFAIL`?"],
    );
    check(
        "CROAK nosuch",
        &["error 1:7 unknown flag `nosuch` | declare it under `[flags]`"],
    );
    check("CROAK 1024", &["warning 1:7 flag 1024 can never be set"]);
    check(
        "CATCH a beyond",
        &["warning 1:9 flag 2000 can never be set"],
    );
}

#[test]
fn quotes() {
    check("MOUT \"Send 1", &["error 1:6 this quote is never closed"]);
    check(
        "MOUT “Send money” 1",
        &["error 1:6 `“` is a curly quote | use straight quotes"],
    );
    check("MOUT \"Send money” 1", &["error 1:17 `”` is a curly quote"]);
    check("MOUT ‘Send’ 1", &["error 1:6 `‘` is a curly quote"]);
    check("MOUT « Envoyer » 1", &["error 1:6 `«` is a curly quote"]);
    check(
        "MOUT 'Send' 1",
        &["error 1:6 single quotes do not quote text"],
    );
    check("MOUT \"a\"1", &["error 1:9 a quote touches other text"]);
    check("MOUT a\"1\"", &["error 1:7 a quote touches other text"]);
    for escape in [r"\n", r"\u{d800}", r"\u{}", r"\u41"] {
        check(
            &format!("MOUT \"a{escape}\" 1"),
            &["error 1:8 unknown escape"],
        );
    }
    check("MOUT \"a\\", &["error 1:8 unknown escape"]);
}

#[test]
fn invisible_characters() {
    check(
        "MOVE a\u{200b}",
        &[r"error 1:7 invisible character U+200B | delete it, or write `\u{200b}`"],
    );
    check(
        "MOUT \"\u{1b}[2J\" 1",
        &["error 1:7 invisible character U+001B"],
    );
    check(
        "\0\u{7}",
        &["error 1:1 a zero byte in the code | this may be bytecode or UTF-16"],
    );
}

#[test]
fn selectors_that_surprise() {
    check(
        "INCMP a \" 1\"",
        &["warning 1:9 no input can match this selector | spaces around input"],
    );
    check(
        "INCMP a \"1\t2\"",
        &["warning 1:9 no input can match this selector | input with a control"],
    );
    check(
        "INCMP a *123#",
        &["warning 1:9 `#` starts a comment, so the selector is `*123` | write `\"*123#\"`"],
    );
}

#[test]
fn reversed_operands() {
    let warning = |column, read, help| {
        format!(
            "warning 1:{column} the operands look reversed: {read} as the selector | write {help}"
        )
    };
    check(
        "INCMP 1 foo",
        &[&warning(
            7,
            "`1` is read as the node, and `foo`",
            "`INCMP foo 1`, or put the selector in quotes",
        )],
    );
    check(
        "INCMP 0 _",
        &[&warning(
            7,
            "`0` is read as the node, and `_`",
            "`INCMP _ 0`",
        )],
    );
    check(
        "MOUT 0 \"Go back\"",
        &[&warning(
            6,
            "`0` is read as the label, and `\"Go back\"`",
            "`MOUT \"Go back\" 0`",
        )],
    );
    check(
        "DOWN 1 foo to_foo",
        &[&warning(
            6,
            "`1` is read as the node, and `foo`",
            "`DOWN foo 1 to_foo`",
        )],
    );
    check(
        "UP back 0",
        &[&warning(
            4,
            "`0` is read as the label, and `back`",
            "`UP 0 back`",
        )],
    );
    check(
        "INCMP \"#\" foo",
        &["error 1:7 the operands are in the wrong order | write `INCMP foo \"#\"`"],
    );
    check(
        "CATCH 8 1 foo",
        &["error 1:7 the operands are in the wrong order | write `CATCH foo 8 1`"],
    );
    check(
        "LOAD 32 foo",
        &["error 1:6 the operands are in the wrong order | write `LOAD foo 32`"],
    );
}

#[test]
fn repeated_selectors() {
    check(
        "MOUT a 1\nMPREV b \"1\"",
        &["error 2:9 the selector `1` is already used on line 1"],
    );
    check(
        "INCMP a *\nINCMP * b",
        &["error 2:7 the selector `*` is already used on line 1"],
    );
    check(
        "MOUT a 1\nUP 1 b",
        &["error 2:4 the selector `1` is already used on line 1"],
    );
    check(
        "UP 1 b\nINCMP a 1",
        &["error 2:9 the selector `1` is already used on line 1"],
    );
}

#[test]
fn every_error_once_and_none_that_follows_from_another() {
    check(
        "CATCH a-b nosuch 2\nMAP",
        &["error 1:7", "error 1:11", "error 1:18", "error 2:4"],
    );
    check("MOUT a 1\nHALT now\nMOUT b 1", &["error 2:6"]);
    check("MOUT a 1\nHLAT\nMOUT b 1", &["error 2:1"]);
    check(
        "UP 1 a\nDOWN \"b\nUP 1 c",
        &["error 2:6", "error 3:4 the selector `1`"],
    );
}

#[test]
fn errors_are_capped() {
    let assembly = assemble(&"nonsense\n".repeat(10 * MAX_DIAGNOSTICS));
    assert_eq!(assembly.diagnostics().len(), MAX_DIAGNOSTICS + 1);
    assert_eq!(
        assembly.diagnostics()[MAX_DIAGNOSTICS].message(),
        "more than 100 errors, so the rest are left out"
    );
}

#[test]
fn warnings_past_the_cap_hide_neither_code_nor_errors() {
    let count = 2 * MAX_DIAGNOSTICS;
    let assembly = assemble(&("CROAK 5000\n".repeat(count) + "MAP"));
    assert_eq!(assembly.instructions().len(), count);
    assert_eq!(assembly.diagnostics().len(), MAX_DIAGNOSTICS + 2);
    assert!(assembly.has_errors());
}

use vise_asm::disassemble;

#[track_caller]
fn check(bytes: &[u8], text: &str, warnings: &[&str]) {
    let disassembly = disassemble(bytes).unwrap();
    assert_eq!(disassembly.text(), text);
    let found: Vec<_> = disassembly
        .warnings()
        .iter()
        .map(ToString::to_string)
        .collect();
    assert_eq!(found, warnings);
}

#[test]
fn a_listing_has_offsets_and_hex() {
    assert_eq!(
        disassemble(b"\0\x07\0\x08\x01_\x010").unwrap().listing(),
        "\
HALT                             #    0: 00 07
INCMP _ 0                        #    2: 00 08 01 5f 01 30
"
    );
}

#[test]
fn control_characters_are_escaped_and_come_back() {
    check(
        b"\0\x0a\x03a\n\x1b\x011",
        "MOUT \"a\\u{a}\\u{1b}\" 1\n",
        &[],
    );
}

#[test]
fn unusual_encodings_are_warned_of() {
    let warning = |line, cause| {
        format!(
            "byte offset 0: `{line}` is stored with {cause}; it assembles to other bytes that mean the same"
        )
    };
    let width = "a number in an unusual width";
    check(
        b"\0\x03\x01a\x02\0\x05",
        "LOAD a 5\n",
        &[&warning("LOAD a 5", width)],
    );
    check(
        b"\0\x03\x01a\0",
        "LOAD a 0\n",
        &[&warning("LOAD a 0", width)],
    );
    check(
        b"\0\x02\x01\x08\x02",
        "CROAK 8 1\n",
        &[&warning("CROAK 8 1", "a mode other than 0 or 1")],
    );
}

#[test]
fn what_assembly_refuses_is_warned_of() {
    check(
        b"\0\x07\0\x06\x03a-b",
        "HALT\nMOVE a-b\n",
        &["byte offset 2: `MOVE a-b` will not assemble: `a-b` is not a node name"],
    );
    check(
        &b"\0\x08\x01a\x011".repeat(2),
        "INCMP a 1\nINCMP a 1\n",
        &[
            "byte offset 6: `INCMP a 1` will not assemble: the selector `1` is already used on line 1",
        ],
    );
    check(
        b"\0\x08\x01*\x01a",
        "INCMP * a\n",
        &[
            "byte offset 0: `INCMP * a` moves to a node named `*`; assembly reads its operands the other way round",
        ],
    );
}

#[test]
fn damage_gives_its_offset() {
    assert_eq!(disassemble(b"\0\x07\0\x06\x05ab").unwrap_err().offset(), 2);
}

#![allow(missing_docs, clippy::unwrap_used)]

use proptest::{prelude::*, test_runner::RngSeed};
use vise_bytecode::{
    Decoder, Instruction, Target, Text, TextError, decode, encode, laws, strategies,
};

fn printed(bytes: &[u8]) -> String {
    match decode(bytes) {
        Ok(program) => program.iter().map(ToString::to_string).collect(),
        Err(error) => error.to_string(),
    }
}

#[test]
fn version_0_has_these_bytes() {
    let table: [(&[u8], &str); 12] = [
        (b"\0\x01\x01a\x01\x08\x01", "CATCH a 8 1"),
        (b"\0\x02\x01\0\0", "CROAK 0 0"),
        (b"\0\x03\x02ab\x02\x01\x04", "LOAD ab 260"),
        (b"\0\x04\x01a", "RELOAD a"),
        (b"\0\x05\x01a", "MAP a"),
        (b"\0\x06\x01^", "MOVE ^"),
        (b"\0\x07", "HALT"),
        (b"\0\x08\x01>\x0200", "INCMP > 00"),
        (b"\0\x09", "MSINK"),
        (b"\0\x0a\x03a b\x01#", "MOUT \"a b\" \"#\""),
        (b"\0\x0b\x02\xc3\xa9\x011", "MNEXT é 1"),
        (b"\0\x0c\x03\"\\\n\x012", r#"MPREV "\"\\\u{a}" 2"#),
    ];
    for (bytes, line) in table {
        assert_eq!(printed(bytes), line);
        assert_eq!(encode(&decode(bytes).unwrap()), bytes);
    }
}

#[test]
fn the_decoder_takes_forms_that_the_encoder_never_writes() {
    assert_eq!(printed(b"\0\x02\x04\0\0\0\x08\xff"), "CROAK 8 1");
    assert_eq!(printed(b"\0\x03\x01a\0"), "LOAD a 0");
}

#[test]
fn damage_is_named_with_its_offset() {
    let table: [(&[u8], &str); 7] = [
        (b"\0", "the code ends inside an opcode"),
        (b"\0\0", "unknown opcode 0 (0x0000)"),
        (b"\0\x06\x03ab", "MOVE is cut short by the end of the code"),
        (
            b"\0\x02\x01\x08",
            "CROAK is cut short by the end of the code",
        ),
        (b"\0\x05\0", "MAP has an empty string"),
        (b"\0\x05\x01\xff", "MAP has a string that is not UTF-8"),
        (
            b"\0\x02\x05\0\0\0\0\0\0",
            "CROAK has a number of 5 bytes, and the most is 4",
        ),
    ];
    for (bytes, damage) in table {
        let expected = format!("damaged bytecode at byte offset 2: {damage}");
        assert_eq!(printed(&[b"\0\x07", bytes].concat()), expected);
    }
}

#[test]
fn the_decoder_ends_after_an_error() {
    let sound: Vec<_> = Decoder::new(b"\0\x07\0\x63\0\x07")
        .map(|it| it.is_ok())
        .collect();
    assert_eq!(sound, [true, false]);
}

#[test]
fn a_text_is_measured_in_bytes() {
    assert!(Text::new("a".repeat(255)).is_ok());
    assert_eq!(
        Text::new("é".repeat(128)),
        Err(TextError::TooLong { length: 256 })
    );
    assert_eq!(Text::new(""), Err(TextError::Empty));
}

#[test]
fn a_node_spelled_as_a_relative_target_is_that_target() {
    for spelling in ["_", "^", ".", ">", "<"] {
        let program = [Instruction::Move {
            target: Target::Node(Text::new(spelling).unwrap()),
        }];
        laws::decode_after_encode(&program).unwrap();
        let decoded = decode(&encode(&program)).unwrap();
        assert!(!matches!(
            decoded[0],
            Instruction::Move {
                target: Target::Node(_)
            }
        ));
    }
}

#[test]
fn the_assembly_law_catches_a_wrong_assembler() {
    let wrong = |_: &str| Ok::<_, String>(vec![Instruction::MSink]);
    assert!(laws::assemble_after_disassemble(&[Instruction::Halt], wrong).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn decoding_undoes_encoding(program in strategies::program()) {
        laws::decode_after_encode(&program)?;
    }

    #[test]
    fn any_bytes_decode_or_give_an_offset(bytes in strategies::bytes()) {
        laws::decode_any_bytes(&bytes)?;
    }
}

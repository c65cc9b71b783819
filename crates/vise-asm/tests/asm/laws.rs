use proptest::{collection::vec, prelude::*, sample::select, test_runner::RngSeed};
use vise_asm::disassemble;
use vise_bytecode::{Instruction, encode, is_unprintable, laws, strategies};

use crate::assemble;

fn instructions(source: &str) -> Result<Vec<Instruction>, String> {
    let assembly = assemble(source);
    match assembly.diagnostics().iter().find(|it| it.is_error()) {
        Some(error) => Err(error.to_string()),
        None => Ok(assembly.instructions().to_vec()),
    }
}

fn is_printable(text: &str) -> bool {
    !text.contains(|c| c != '\n' && is_unprintable(c))
}

/// Lines that are nearly assembly.
fn source() -> impl Strategy<Value = String> {
    let mnemonic = select(
        &[
            "CATCH", "croak", "LOAD", "MOVE", "HALT", "INCMP", "MOUT", "DOWN", "UP", "MSEP", "",
        ][..],
    );
    let word = select(
        &[
            "a",
            "1",
            "0",
            "*",
            "_",
            "\"",
            "\"a b\"",
            "\\",
            "#",
            "“",
            "registered",
            "99999999999",
        ][..],
    );
    let operand = prop_oneof![
        6 => word.prop_map(str::to_owned),
        1 => strategies::text().prop_map(|text| text.to_string()),
        1 => vec(select(&['x', '漢', '\u{301}', '\u{200d}', '😀', ' '][..]), 0..300).prop_map(String::from_iter),
    ];
    let spaced = (select(&[" ", " ", " ", "\t", ""][..]), operand)
        .prop_map(|(space, it)| space.to_owned() + &it);
    let line = (
        mnemonic,
        vec(spaced, 0..4),
        select(&["\n", "\r\n", "\r"][..]),
    )
        .prop_map(|(mnemonic, operands, end)| format!("{mnemonic}{}{end}", operands.concat()));
    vec(line, 0..5).prop_map(|lines| lines.concat())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn printed_programs_give_the_same_bytes_and_text(program in strategies::assemblable_program()) {
        laws::assemble_after_disassemble(&program, instructions)?;
    }

    #[test]
    fn a_disassembly_warns_exactly_when_the_bytes_do_not_come_back(bytes in strategies::bytes()) {
        if let Ok(disassembly) = disassemble(&bytes) {
            for text in [disassembly.text(), disassembly.listing()] {
                let comes_back = instructions(text).is_ok_and(|program| encode(&program) == bytes);
                prop_assert_eq!(comes_back, disassembly.warnings().is_empty());
                prop_assert!(is_printable(text));
            }
            prop_assert!(disassembly.warnings().iter().all(|it| is_printable(&it.to_string())));
        }
    }

    #[test]
    fn any_source_gives_printable_reports_and_sound_instructions(source in source()) {
        let assembly = assemble(&source);
        prop_assert_eq!(assembly.lines().len(), assembly.instructions().len());
        if !assembly.has_errors() {
            laws::assemble_after_disassemble(assembly.instructions(), instructions)?;
        }
        for diagnostic in assembly.diagnostics() {
            let report = diagnostic.render("a.vis", &source, false);
            let place = format!("a.vis:{}:{}\n", diagnostic.line(), diagnostic.column());
            prop_assert!(report.contains(&place), "{report}");
            prop_assert!(is_printable(&report) && is_printable(&diagnostic.to_string()));
            prop_assert!(source.get(diagnostic.span()).is_some());
        }
    }
}

#![no_main]

use vise_asm::{FlagNames, assemble, disassemble};

libfuzzer_sys::fuzz_target!(|source: &str| {
    let flags = FlagNames::default();
    let assembly = assemble(source, &flags);
    for diagnostic in assembly.diagnostics().iter().take(3) {
        assert!(
            !diagnostic
                .render("fuzz.vis", source, false)
                .contains('\x1b')
        );
    }
    if !assembly.has_errors() {
        let text = disassemble(&vise_bytecode::encode(assembly.instructions())).unwrap();
        assert_eq!(
            assemble(text.text(), &flags).instructions(),
            assembly.instructions()
        );
    }
});

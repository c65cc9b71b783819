#![no_main]

use vise_bytecode::{decode, encode};
use vise_engine::{Application, Engine, Session, Settings};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(instructions) = decode(bytes) else {
        return;
    };
    assert_eq!(decode(&encode(&instructions)).unwrap(), instructions);

    let disassembly = vise_asm::disassemble(bytes).unwrap();
    let again = vise_asm::assemble(disassembly.text(), &Default::default());
    assert!(!disassembly.warnings().is_empty() || encode(again.instructions()) == bytes);

    let builder = Application::builder(Settings::default())
        .template("root", "Top")
        .content("a", "x\ny");
    let engine = Engine::new(
        builder
            .node_instructions("root", instructions)
            .build()
            .unwrap(),
    );
    let mut session = Session::new("id");
    for input in ["", "1", "98"] {
        assert!(
            engine
                .turn(&mut session, input)
                .map_or(true, |screen| screen.text.len() <= 160)
        );
    }
});

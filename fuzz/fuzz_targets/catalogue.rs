#![no_main]

use vise_app::catalogue::{Catalogue, parse};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(catalogue) = Catalogue::read(bytes) else {
        return assert!(parse(bytes).is_err());
    };
    assert_eq!(parse(bytes).is_ok(), catalogue.warnings.is_empty());
    for message in catalogue.messages {
        assert!(!message.text.is_empty() && !message.translation.is_empty());
    }
    for warning in catalogue.warnings {
        let shown = warning.file("default.po").to_string();
        assert!(!shown.contains(|character: char| character.is_control() && character != '\n'));
    }
});

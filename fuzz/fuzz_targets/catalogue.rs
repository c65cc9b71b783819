#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for message in vise_app::catalogue::parse(bytes).unwrap_or_default() {
        assert!(!message.text.is_empty() && !message.translation.is_empty());
    }
});

#![no_main]

use vise_engine::PluralRule;

libfuzzer_sys::fuzz_target!(|header: &str| {
    if let Ok(rule) = PluralRule::parse(header) {
        for count in [0, 1, 2, 11, 100, u64::MAX] {
            assert!(rule.form(count) < rule.forms());
        }
    }
});

#![no_main]

use libfuzzer_sys::fuzz_target;
use vise_smpp::{Alphabet, LinkConfig};

fuzz_target!(|bytes: &[u8]| {
    // Few mutations keep a header's length right, so the bytes are also tried as a body.
    let length = 16 + bytes.len() as u32;
    let header = [length, 5, 0, 1].map(u32::to_be_bytes).concat();
    let framed = [&header, bytes].concat();
    for alphabet in [Alphabet::Gsm, Alphabet::GsmPacked, Alphabet::Latin1] {
        let mut config = LinkConfig::default();
        config.alphabet = alphabet;
        vise_smpp::fuzz(&config, bytes);
        vise_smpp::fuzz(&config, &framed);
    }
});

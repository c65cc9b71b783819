#![no_main]

use vise_engine::{MemoryStore, Store};
use vise_fuzz::ENGINE;
use vise_state::Record;

// The input is a record's body. It gets a right header and checksum, or nothing would get past them.
libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    let mut bytes = [&[Record::VERSION], body].concat();
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    let Ok(record) = Record::decode(&bytes) else {
        return;
    };
    assert_eq!(
        Record::decode(&record.encode().unwrap()).unwrap().outline(),
        record.outline()
    );

    let store = MemoryStore::new();
    store.save("id", None, bytes.clone()).unwrap();
    for input in ["98", "0"] {
        assert!(
            ENGINE
                .stored_turn(&store, "id", input)
                .map_or(true, |screen| screen.text.len() <= 60)
        );
    }
});

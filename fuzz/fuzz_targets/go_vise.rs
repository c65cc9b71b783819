#![no_main]

use std::io::Cursor;

use base64::prelude::{BASE64_STANDARD, Engine};
use libfuzzer_sys::fuzz_target;
use vise_state::Record;
use vise_state::store::MemoryStore;
use vise_transfer::go_vise::Source;
use vise_transfer::{Import, Records, TransferError};

/// Imports a dump, and checks that whatever was written is a sound record.
fn import(dump: Vec<u8>) {
    let Ok(source) = Source::gdbm_dump("the dump", Cursor::new(dump)) else {
        return;
    };
    let store = MemoryStore::new();
    let _ = Import::new(&store).read_go_vise(vec![source], Some(254), &mut |_| {});
    let check = |_: &str, record: &[u8]| {
        Record::decode(record).unwrap();
        Ok::<_, TransferError>(())
    };
    vise_transfer::for_each_record(&store, Records::Live, check).unwrap();
}

fuzz_target!(|bytes: &[u8]| {
    import(bytes.to_vec());
    // The bytes are also tried as a state, under the key `\x10a`.
    let (length, state) = (bytes.len(), BASE64_STANDARD.encode(bytes));
    let dump = format!(
        "# GDBM dump file\n# End of header\n#:len=2\nEGE=\n#:len={length}\n{state}\n# End of data\n"
    );
    import(dump.into_bytes());
});

//! What a release has stored opens in every later one. Add files to `formats/`, and never change them.

use vise_persist_sled::SledStore;
use vise_state::store::Store;

use crate::{Scratch, json_lines};

const ID: &str = "+254700000001";
const RECORD_1: &[u8] = include_bytes!("formats/record-1.bin");
const EXPORT_1: &str = include_str!("formats/export-1.jsonl");

fn check_is_whole(scratch: &Scratch) {
    let shown = scratch.ok(&format!("vise session show {ID} --reveal"), "");
    assert!(
        shown.contains(
            "language  swa\nflags     8 1000\nturns     4\ndialog    root > list, page 2\n"
        ),
        "{shown}"
    );
    assert!(shown.ends_with("data      clé = \"valeur\"\n"), "{shown}");
    let (first, exported) = (
        &json_lines(EXPORT_1)[0],
        &json_lines(&scratch.ok("vise session export", ""))[0],
    );
    for (field, value) in first["session"]["call"].as_object().unwrap() {
        assert_eq!(exported["session"]["call"][field], *value);
    }

    let screens = scratch.ok(
        &format!(
            "vise run --persist '{}/tests/cli/formats/app'",
            env!("CARGO_MANIFEST_DIR")
        ),
        "0\n",
    );
    assert_eq!(
        screens,
        "swa: five\nsix\nseven\n0:Back\n8:More\n7:Less\n\n1:List\n"
    );
}

#[test]
fn a_record_of_version_1_opens() {
    let scratch = Scratch::new(&[]);
    SledStore::open(scratch.path(".vise-store"))
        .unwrap()
        .save(ID, None, RECORD_1.to_vec())
        .unwrap();
    check_is_whole(&scratch);
}

#[test]
fn an_export_of_version_1_opens() {
    let scratch = Scratch::new(&[]);
    scratch.ok("vise session import", EXPORT_1);
    check_is_whole(&scratch);
}

//! What a release has stored opens in every later one. Add files to `formats/`, and never change them.

use vise_persist_sled::SledStore;
use vise_state::store::Store;

use crate::{Scratch, json_lines};

const ID: &str = "+254700000001";
const RECORD_1: &[u8] = include_bytes!("formats/record-1.bin");
const EXPORT_1: &str = include_str!("formats/export-1.jsonl");
const RECORD_2: &[u8] = include_bytes!("formats/record-2.bin");
const EXPORT_2: &str = include_str!("formats/export-2.jsonl");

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

/// The dialog stands at a refused question, inside a `do`, with a menu and a handler's rows behind it.
fn check_flow_is_whole(scratch: &Scratch) {
    let command = format!(
        "vise run --persist '{}/tests/cli/formats/flows'",
        env!("CARGO_MANIFEST_DIR")
    );
    assert_eq!(
        scratch.ok(&command, "0\n0\n1\n2\nrent\n"),
        "Use 2 to 9 characters.\nA note for Amina?\n0:Back\n\nTo whom?\n1:Amina\n2:አበበ\n0:Back\n\nPay?\n1:Yes\n\n\
         To whom?\n1:Amina\n2:አበበ\n0:Back\n\nA note for አበበ?\n0:Back\n\n1,250.50 to አበበ in Moyale\n"
    );
    let shown = scratch.ok(&format!("vise session show {ID} --reveal"), "");
    assert!(
        shown.contains("swa") && shown.contains("amount = \"1250.50\""),
        "{shown}"
    );
}

#[test]
fn a_record_of_version_2_opens() {
    let scratch = Scratch::new(&[]);
    let store = SledStore::open(scratch.path(".vise-store")).unwrap();
    store.save(ID, None, RECORD_2.to_vec()).unwrap();
    drop(store);
    check_flow_is_whole(&scratch);
}

#[test]
fn an_export_of_version_2_opens_with_its_submission() {
    let scratch = Scratch::new(&[]);
    scratch.ok("vise session import", EXPORT_2);
    check_flow_is_whole(&scratch);
    let results = json_lines(&scratch.ok("vise results quotes --format jsonl", ""));
    assert_eq!(results[0]["answers"]["amount"], "1250.50");
}

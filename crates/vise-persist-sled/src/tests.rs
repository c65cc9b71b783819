//! Tests that reach behind the store's back, into the database.

use std::time::Instant;

use pollster::block_on;
use vise_store::contract;

use super::*;

fn open() -> (SledStore, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    (SledStore::open(&folder).unwrap(), folder)
}

#[test]
fn a_damaged_envelope_is_listed_and_kept() {
    let (store, _folder) = open();
    for value in [&b"\x01short"[..], b"\x02 a newer version of the envelope"] {
        let damage = |id: &str| drop(store.database.sessions.insert(id, value).unwrap());
        contract::check_damage(&store, damage).unwrap();
    }
}

#[test]
fn a_commit_checks_the_revision() {
    let (store, _folder) = open();
    let Ok(Acquired::Granted { lease, .. }) = block_on(store.acquire("a", Duration::MAX)) else {
        panic!("the session is free");
    };
    let foreign = b"\x01\0\0\0\0\0\0\0\x07\0\0\0\0\0\0\0\0other";
    store.database.sessions.insert("a", foreign).unwrap();
    let result = block_on(store.commit(&lease, vec![1], None));
    assert!(matches!(result, Err(StoreError::Conflict)));
}

#[test]
fn the_layout_is_pinned() {
    let (store, _folder) = open();
    let revision = store.save("+254", None, b"record".to_vec()).unwrap();
    let expected = [&[1][..], &revision.0.to_be_bytes(), &[0; 8], b"record"].concat();
    assert_eq!(store.database.get("+254").unwrap().unwrap(), expected);

    store.set_aside("+254").unwrap();
    let aside = store.database.sessions.open_tree("aside").unwrap();
    let (key, value) = aside.first().unwrap().unwrap();
    assert_eq!((&key[..4], key.len()), (&b"+254"[..], 12));
    assert_eq!(value, b"record");
}

#[test]
fn no_turn_starts_from_a_write_that_is_not_flushed() {
    let (store, _folder) = open();
    let mut group = group::Group::new(&store.database);
    group.save("a", None, b"record").unwrap();
    let acquire = || block_on(store.acquire("a", Duration::MAX)).unwrap();
    assert!(matches!(acquire(), Acquired::Busy));
    group.flush().unwrap();
    assert!(matches!(acquire(), Acquired::Granted { .. }));
}

#[test]
fn expired_records_leave_the_database() {
    let (store, _folder) = open();
    store.save("kept", None, vec![1]).unwrap();
    let options = BatchOptions::default().retention(Some(Duration::ZERO));
    // The second round finds the sweep asleep, with nothing left that expires.
    for _ in 0..2 {
        let records = (0..1000).map(|n| (n.to_string(), vec![1])).collect();
        store.save_batch(records, options).unwrap();
        let start = Instant::now();
        while store.database.sessions.len() > 1 {
            assert!(start.elapsed() < Duration::from_secs(60));
            std::thread::sleep(Duration::from_millis(50));
        }
        std::thread::sleep(Duration::from_millis(600));
    }
    assert!(store.load("kept").unwrap().is_some());
}

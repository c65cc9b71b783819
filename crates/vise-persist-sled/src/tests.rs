//! Tests that reach behind the store's back, into the database.

use std::time::Instant;

use pollster::block_on;
use vise_store::{SubmissionId, contract};

use super::*;

fn open() -> (SledStore, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    (SledStore::open(&folder).unwrap(), folder)
}

fn trees<T>(store: &SledStore, work: impl FnOnce(&trees::Trees) -> sled::Result<T>) -> T {
    store.database.with_trees(work).unwrap()
}

#[test]
fn a_damaged_envelope_is_listed_and_kept() {
    let (store, _folder) = open();
    for value in [&b"\x01short"[..], b"\x02 a newer version of the envelope"] {
        let damage = |id: &str| drop(trees(&store, |t| t.sessions.insert(id, value)));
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
    trees(&store, |t| t.sessions.insert("a", foreign));
    let result = block_on(store.commit(&lease, vec![1], None));
    assert!(matches!(result, Err(StoreError::Conflict)));
}

#[test]
fn the_layout_is_pinned() {
    let (store, _folder) = open();
    let revision = store.save("+254", None, b"record".to_vec()).unwrap();
    let expected = [&[1][..], &revision.0.to_be_bytes(), &[0; 8], b"record"].concat();
    assert_eq!(trees(&store, |t| t.sessions.get("+254")).unwrap(), expected);

    store.set_aside("+254").unwrap();
    let (key, value) = trees(&store, |t| t.sessions.open_tree("aside")?.first()).unwrap();
    assert_eq!((&key[..4], key.len()), (&b"+254"[..], 12));
    assert_eq!(value, b"record");
}

#[test]
fn the_layout_of_results_is_pinned() {
    let (store, _folder) = open();
    let submission = Submission::new("survey", SubmissionId(65), 1000, "+254", b"yes".into());
    store.add_submission(&submission).unwrap();
    let batch = CountBatch::new([ScreenCounts::new(7, "pin", [4, 3, 2, -1])]).unwrap();
    store.add_counts(&batch).unwrap();

    let large = Submission::new("survey", SubmissionId(66), 1000, "+254", vec![7; 1025]);
    store.add_submission(&large).unwrap();

    let tree = |name: &str| {
        let entries: Vec<_> = trees(&store, |t| t.sessions.open_tree(name)?.iter().collect());
        let owned = |(key, value): (sled::IVec, sled::IVec)| (key.to_vec(), value.to_vec());
        entries.into_iter().map(owned).collect::<Vec<_>>()
    };
    let counts = [4_i64, 3, 2, -1].map(i64::to_be_bytes).concat();
    let batches = batch.id().to_be_bytes().to_vec();
    assert_eq!(
        tree("counts"),
        [(b"b".into(), batches), (b"c\0\0\0\x07pin".into(), counts)]
    );

    let ([first, second], time) = ([65, 66].map(u128::to_be_bytes), 1000_u64.to_be_bytes());
    let (id, submission) = (&b"isurvey\0"[..], [&b"ssurvey\0"[..], &time].concat());
    let pack = [
        [&b"\0\x07\0\x08fsurvey"[..], &2_u64.to_be_bytes()].concat(),
        [b"\0\x18\0\0", id, &first].concat(),
        [b"\0\x18\0\0", id, &second].concat(),
        [b"\0\x20\0\x09", &*submission, &first, b"\x04+254\0yes"].concat(),
        [b"\0\x20\x04\x06", &*submission, &second, b"\x04+254\x01"].concat(),
        vec![7; 1024],
        [b"\0\x21\0\x01", &*submission, &second, b"\x01\x07"].concat(),
    ];
    assert_eq!(tree("submissions"), [(Vec::new(), pack.concat())]);

    store.erase_submissions("+254").unwrap();
    assert_eq!(tree("submissions"), []);
}

#[test]
fn no_turn_starts_from_a_write_that_is_not_flushed() {
    let (store, _folder) = open();
    let (written, is_written) = std::sync::mpsc::channel();
    let (flush, may_flush) = std::sync::mpsc::channel();
    let acquire = || block_on(store.acquire("a", Duration::MAX)).unwrap();
    let save = move |group: &mut group::Group<'_>| {
        let saved = group.save("a", None, b"record");
        written.send(()).unwrap();
        may_flush.recv().unwrap();
        saved
    };
    std::thread::scope(|scope| {
        scope.spawn(|| store.writer.write_blocking(save).unwrap());
        is_written.recv().unwrap();
        let meanwhile = acquire();
        flush.send(()).unwrap();
        assert!(matches!(meanwhile, Acquired::Busy));
    });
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
        while trees(&store, |t| Ok(t.sessions.len())) > 1 {
            assert!(start.elapsed() < Duration::from_secs(60));
            std::thread::sleep(Duration::from_millis(50));
        }
        std::thread::sleep(Duration::from_millis(600));
    }
    assert!(store.load("kept").unwrap().is_some());
}

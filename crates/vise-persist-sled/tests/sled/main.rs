#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod full_disk;

use std::collections::HashMap;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fs};

use vise_persist_sled::SledStore;
use vise_store::{
    Acquired, LeaseStore, Revision, Store, StoreError, Stored, Submission, SubmissionId, contract,
};

#[test]
fn keeps_the_contract() {
    let folder = tempfile::tempdir().unwrap();
    let store = SledStore::open(&folder).unwrap();
    contract::check(&store).unwrap();
    contract::check_results(&store).unwrap();
}

#[test]
fn opens_again_right_after_a_drop() {
    let folder = tempfile::tempdir().unwrap();
    let mut revision = None;
    for round in 0..20 {
        let store = SledStore::open(&folder).unwrap();
        revision = Some(store.save("a", revision, vec![round]).unwrap());
    }
}

#[test]
fn the_folder_is_private() {
    let parent = tempfile::tempdir().unwrap();
    let (missing, empty) = (parent.path().join("a/b"), parent.path().join("empty"));
    fs::create_dir_all(empty.join("lost+found")).unwrap();
    for path in [missing, empty] {
        SledStore::open(&path).unwrap();
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o700);
    }
}

#[test]
fn what_is_not_a_store_is_refused_and_left_alone() {
    for (file, opened, expected) in [
        ("root.vis", "", "holds other files"),
        ("root.vis", "root.vis", "it is a file"),
        ("vise-store", "", "use a newer vise"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(file), "vise sled store, layout 2\n").unwrap();
        let error = SledStore::open(folder.path().join(opened)).unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
}

/// The fixture was written by the first release, and must never be written again.
#[test]
fn a_store_of_layout_1_opens() {
    let folder = tempfile::tempdir().unwrap();
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/layout-1");
    for file in fs::read_dir(fixture).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
    }
    // The fixture leaves out the zeros that end the file.
    let db = fs::File::options()
        .write(true)
        .open(folder.path().join("db"));
    db.unwrap().set_len(524_287).unwrap();
    let store = SledStore::open(&folder).unwrap();
    let stored = |revision, record: &str| Some(Stored::new(Revision(revision), record.into()));
    assert_eq!(store.load("for good").unwrap(), stored(1, "first"));
    assert_eq!(store.load("until 2200").unwrap(), stored(2, "second"));
    assert_eq!(store.load("until 2001").unwrap(), None);

    let mut aside = Vec::new();
    let mut note = |id: &str, record: &[u8]| {
        aside.push(format!("{id}={}", record.escape_ascii()));
        std::ops::ControlFlow::Continue(())
    };
    store.scan_aside(&mut note).unwrap();
    assert_eq!(aside, ["broken=fourth"]);
}

/// Runs itself as a child, which takes turns and reports each until it is killed.
#[test]
fn another_process_holds_the_store_and_loses_nothing_when_killed() {
    const CHILD_FOLDER: &str = "VISE_TEST_SLED_FOLDER";
    if let Some(folder) = env::var_os(CHILD_FOLDER) {
        let store = SledStore::open(folder).unwrap();
        let subscribers = (0..32).map(|id| take_turns(&store, id.to_string()));
        pollster::block_on(futures_util::future::join_all(subscribers));
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    for round in 0..5 {
        let mut child = Command::new(env::current_exe().unwrap())
            .args(["another_process_holds", "--nocapture"])
            .env(CHILD_FOLDER, folder.path())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines();
        let mut reports = lines.filter_map(|line| {
            let (id, turn) = line.as_ref().ok()?.strip_prefix("turn ")?.split_once(' ')?;
            Some((id.to_owned(), turn.parse::<u64>().ok()?))
        });
        let mut answered: HashMap<_, _> = reports.by_ref().take(1000 + 333 * round).collect();
        assert!(answered.len() > 1);
        let while_held = (round == 0).then(|| SledStore::open(&folder));
        child.kill().unwrap();
        child.wait().unwrap();

        if let Some(opened) = while_held {
            assert!(matches!(opened, Err(StoreError::Held { .. })), "{opened:?}");
        }
        answered.extend(reports);
        let store = SledStore::open(&folder).unwrap();
        for (id, turn) in answered {
            assert!(count(store.load(&id).unwrap()) >= turn);
            assert!(store.latest_submissions(&id, usize::MAX).unwrap().len() as u64 >= turn / 8);
        }
        for form in store.forms().unwrap() {
            let stored = store.latest_submissions(&form.name, usize::MAX).unwrap();
            assert_eq!(stored.len() as u64, form.submissions);
        }
    }
}

/// Ends by itself if the parent dies, since printing then fails.
async fn take_turns(store: &SledStore, id: String) {
    while let Ok(Acquired::Granted { lease, stored }) = store.acquire(&id, Duration::MAX).await {
        let turn = count(stored) + 1;
        let record = turn.to_be_bytes().repeat(100);
        let submission = Submission::new(&id, SubmissionId(turn.into()), turn, &id, Vec::new());
        if turn.is_multiple_of(8) {
            store.submit(&submission).await.unwrap();
        }
        store.commit(&lease, record, None).await.unwrap();
        println!("turn {id} {turn}");
    }
}

fn count(stored: Option<Stored>) -> u64 {
    stored.map_or(0, |s| u64::from_be_bytes(*s.record.first_chunk().unwrap()))
}

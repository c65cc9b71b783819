#![cfg(target_os = "linux")]

use std::sync::Mutex;
use std::thread;
use std::time::Instant;

use super::*;

const IS_CHILD: &str = "VISE_TEST_SLED_CHILD";
const WRITERS: u128 = 3;

/// Makes this process's writes fail past this many bytes of a file.
fn limit_files(bytes: &str) {
    let arguments = [
        format!("--pid={}", std::process::id()),
        format!("--fsize={bytes}:"),
    ];
    assert!(
        Command::new("prlimit")
            .args(arguments)
            .status()
            .unwrap()
            .success()
    );
}

/// Runs itself as a child, since the limit on files holds for a whole process.
#[test]
fn a_disk_that_fills_loses_no_stored_submission() {
    if env::var_os(IS_CHILD).is_none() {
        let output = Command::new("sh")
            .args(["-c", "trap '' XFSZ; exec \"$0\" a_disk_that_fills"])
            .arg(env::current_exe().unwrap())
            .env(IS_CHILD, "yes")
            .output()
            .unwrap();
        let printed = String::from_utf8_lossy(&output.stdout);
        return assert!(printed.contains(" 1 passed"), "{printed}");
    }
    let folder = tempfile::tempdir().unwrap();
    let store = SledStore::open(&folder).unwrap();
    let stored = Mutex::new(Vec::new());
    // sled would hang if it were given this record.
    limit_files("100000");
    store.save("large", None, vec![1; 200_000]).unwrap_err();
    limit_files("unlimited");
    store.save("large", None, vec![1; 200_000]).unwrap();
    for round in 0..6 {
        // The limit falls in the middle of some write.
        let size = folder.path().join("db").metadata().unwrap().len();
        limit_files(&(size + 70_001).to_string());
        let write_until_full = |writer: u128| {
            for number in 0.. {
                let id = SubmissionId(number << 16 | round << 8 | writer);
                let body = vec![1; [40, 900, 9000, 200_000][number as usize % 4]];
                let submission = Submission::new("survey", id, number as u64, "+254", body);
                match store.add_submission(&submission) {
                    Ok(_) => stored.lock().unwrap().push(submission),
                    Err(_) => return,
                }
            }
        };
        thread::scope(|scope| {
            for writer in 0..WRITERS {
                scope.spawn(move || write_until_full(writer));
            }
        });
        limit_files("unlimited");
        let start = Instant::now();
        while let Err(error) = pollster::block_on(store.ping()) {
            assert!(start.elapsed() < Duration::from_secs(60), "{error}");
            thread::sleep(Duration::from_millis(20));
        }
        let found = store.latest_submissions("survey", usize::MAX).unwrap();
        assert!(stored.lock().unwrap().iter().all(|one| found.contains(one)));
        assert_eq!(
            store
                .forms()
                .unwrap()
                .first()
                .map_or(0, |form| form.submissions),
            found.len() as u64
        );
    }
    assert!(!stored.lock().unwrap().is_empty());
}

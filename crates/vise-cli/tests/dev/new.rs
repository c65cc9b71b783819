use std::fs;
use std::path::Path;

use tempfile::TempDir;

use crate::rig::run;

fn count_files(folder: &Path) -> usize {
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .map(|path| if path.is_dir() { count_files(&path) } else { 1 })
        .sum()
}

#[test]
fn the_new_application_passes_check_and_test() {
    let top = TempDir::new().unwrap();
    let printed = run(top.path(), &["new", "apps/my shop"]).unwrap();
    assert!(
        printed.contains("  cd 'apps/my shop'\n  vise dev "),
        "{printed}"
    );

    let shop = top.path().join("apps/my shop");
    let checked = run(&shop, &["check"]).unwrap();
    assert!(
        checked.contains("2 languages") && checked.contains("0 errors, 0 warnings"),
        "{checked}"
    );
    let tested = run(&shop, &["test"]).unwrap();
    assert!(
        tested.contains("8 of 8 nodes and 10 of 10 choices\n2 passed, 0 failed"),
        "{tested}"
    );
    let starter = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/commands/new/starter");
    assert_eq!(count_files(&shop), count_files(&starter));
}

#[test]
fn nothing_is_overwritten() {
    let top = TempDir::new().unwrap();
    fs::write(top.path().join("root.vis"), "mine").unwrap();
    assert!(
        run(top.path(), &["new", "."])
            .unwrap_err()
            .contains("is not empty")
    );
    assert!(
        run(top.path(), &["new", "root.vis"])
            .unwrap_err()
            .contains("cannot be used as a folder")
    );
    assert_eq!(
        fs::read_to_string(top.path().join("root.vis")).unwrap(),
        "mine"
    );
    assert_eq!(count_files(top.path()), 1);
}

#[test]
fn a_fresh_repository_counts_as_empty() {
    let top = TempDir::new().unwrap();
    fs::create_dir(top.path().join(".git")).unwrap();
    assert!(!run(top.path(), &["new", "."]).unwrap().contains("cd "));
}

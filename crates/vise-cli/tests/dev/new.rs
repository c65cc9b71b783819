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
fn both_new_applications_pass_check_and_test() {
    for (starter, options) in [("flow", &[][..]), ("assembly", &["--assembly"])] {
        let top = TempDir::new().unwrap();
        let printed = run(top.path(), &[&["new", "apps/my shop"], options].concat()).unwrap();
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
        assert!(tested.contains("2 passed, 0 failed"), "{tested}");
        let counts: Vec<&str> = tested.split_whitespace().collect();
        let counts: Vec<&[&str]> = counts.windows(3).filter(|words| words[1] == "of").collect();
        assert!(
            !counts.is_empty() && counts.iter().all(|words| words[0] == words[2]),
            "{tested}"
        );
        let source = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("src/commands/new")
            .join(starter);
        assert_eq!(count_files(&shop), count_files(&source));
    }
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

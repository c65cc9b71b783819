//! Runs each script in `stock/` as `handlers.lua`, here and under the `lua5.4` command.

use std::fs;
use std::path::Path;
use std::process::Command;

use vise_lua::Scripts;

use crate::rig::Rig;

const MODULES: [&str; 6] = [
    "lib/show.lua",
    "lib/counter.lua",
    "lib/empty.lua",
    "lib/flaky.lua",
    "lib/no.lua",
    "lib/pack/init.lua",
];
const RUN: &str = "package.path = '?.lua;?/init.lua' io.write(require('handlers').run {})";

/// `invocations` is how many times in a row vise must give what one run of stock Lua gives.
fn assert_same_as_stock(script: &str, invocations: usize) {
    let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/lua/stock");
    let (folder, mut scripts) = (tempfile::tempdir().unwrap(), Scripts::new());
    fs::create_dir_all(folder.path().join("lib/pack")).unwrap();
    let modules = MODULES.map(|path| (path, path));
    for (from, to) in modules.into_iter().chain([(script, "handlers.lua")]) {
        let source = fs::read_to_string(sources.join(from)).unwrap();
        fs::write(folder.path().join(to), &source).unwrap();
        scripts = scripts.file(to, source);
    }
    let stock = Command::new("lua5.4")
        .args(["-E", "-e", RUN])
        .current_dir(&folder)
        .output()
        .expect("lua5.4 must be installed; scripts/test does that");
    let errors = String::from_utf8_lossy(&stock.stderr);
    assert!(stock.status.success(), "{errors}");
    // Lua 5.4.4 names the wrong argument in this message, and later releases name the right one.
    let wanted = String::from_utf8(stock.stdout)
        .unwrap()
        .replace("#1 to 'remove' (position", "#2 to 'remove' (position");
    assert!(wanted.lines().count() > 10, "{wanted}");

    let limits = serde_json::json!({"time_ms": 600_000, "instructions": 100_000_000});
    let rig = Rig::new(&scripts.limits(serde_json::from_value(limits).unwrap()));
    for _ in 0..invocations {
        let outcome = rig.run("1");
        let pairs = outcome.lines().zip(wanted.lines());
        let differences: Vec<_> = pairs
            .filter(|(ours, theirs)| ours != theirs)
            .map(|(ours, theirs)| format!(" vise: {ours}\nstock: {theirs}"))
            .take(20)
            .collect();
        assert!(differences.is_empty(), "{}", differences.join("\n"));
        assert_eq!(outcome.lines().count(), wanted.lines().count());
    }
}

#[test]
fn top_level_tables_and_iterators() {
    assert_same_as_stock("tables.lua", 3);
}

#[test]
fn metatables() {
    assert_same_as_stock("metatables.lua", 3);
}

#[test]
fn errors_and_coroutines() {
    assert_same_as_stock("control.lua", 3);
}

#[test]
fn modules() {
    assert_same_as_stock("modules.lua", 3);
}

#[test]
fn patterns() {
    assert_same_as_stock("patterns.lua", 2);
}

#[test]
fn generated_patterns_and_table_operations() {
    assert_same_as_stock("generated.lua", 1);
}

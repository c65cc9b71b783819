use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::{Matcher, Search};

const PIECES: &[&str] = &[
    "a", "b", "1", ".", "%a", "%D", "%s", "%(", "[ab]", "[^a]", "[a-c%d]", "[]]", "[1-%%]", "*",
    "+", "-", "?", "(", ")", "()", "(a)", "(.-)", "%1", "%b()", "%f[%w]", "^", "$", "[", "]", "%",
];

/// A rehearsal bounds Lua's work only if it takes the same path.
#[test]
fn the_rehearsal_finds_what_lua_finds() {
    let lua = mlua::Lua::new();
    let gsub: mlua::Function = lua.load("string.gsub").eval().unwrap();
    let config = Config {
        cases: 5000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let patterns = prop::collection::vec(prop::sample::select(PIECES), 0..6);
    let check = |(subject, pieces): (String, Vec<&str>)| {
        let pattern = pieces.concat();
        let Ok(expected) = gsub.call::<String>((subject.as_str(), pattern.as_str(), "<%0>")) else {
            return Ok(());
        };
        let search = Search {
            function: b"gsub",
            subject: subject.as_bytes(),
            pattern: pattern.as_bytes(),
            from: 0,
            steps_per_match: 0,
        };
        let (mut marked, mut copied) = (String::new(), 0);
        let mut matcher = Matcher::new(search.subject, search.pattern, u64::MAX);
        let finished = search.run(&mut matcher, |start, end| {
            marked.extend([&subject[copied..start], "<", &subject[start..end], ">"]);
            copied = end;
        });
        prop_assert!(finished.is_ok());
        prop_assert_eq!(marked + &subject[copied..], expected);
        Ok(())
    };
    TestRunner::new(config)
        .run(&("[ab1 ()\\]]{0,8}", patterns), check)
        .unwrap();
}

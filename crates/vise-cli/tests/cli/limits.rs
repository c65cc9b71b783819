//! Past each limit comes a clear refusal, under a cap on memory and processor time.

use crate::Scratch;

const CAPS: &str = "ulimit -d 500000; ulimit -t 60";

fn refusal(scratch: &Scratch) -> String {
    let outcome = scratch.sh(&format!("{CAPS}; vise run -v"), "");
    outcome.out + &outcome.err
}

#[test]
fn an_oversized_file_is_refused() {
    let nested = |open: &str| open.repeat(6000);
    let menu = "MOUT a 1\nHALT\n".repeat(200);
    for (files, message) in [
        (
            &[("root.hbs", nested("{{#if a}}"))][..],
            "nest more than 32 deep",
        ),
        (
            &[("root.hbs", "x".repeat(65_537))],
            "a template may take 65536 bytes",
        ),
        (
            &[("root.vis", menu), ("a_menu", "x".repeat(4_000_000))],
            "the menu entries take over",
        ),
        (
            &[("root.bin", "\0\x07".repeat(1_000_001))],
            "the limit is 1000000",
        ),
        (
            &[("vise.toml", "cache_size = 1048577".into())],
            "give 1 to 1048576 bytes",
        ),
        (
            &[("vise.toml", format!("[constants]\na = {}", nested("[")))],
            "vise.toml:2",
        ),
        (
            &[("handlers.lua", format!("return {}", nested("{")))],
            "handlers.lua",
        ),
    ] {
        let scratch = Scratch::new(&[("root.bin", "\0\x07")]);
        files
            .iter()
            .for_each(|(name, text)| scratch.write(name, text));
        let said = refusal(&scratch);
        assert!(said.contains(message), "{message}: {said:.300}");
    }
}

#[test]
fn a_huge_file_is_not_read_to_its_end() {
    let scratch = Scratch::new(&[]);
    std::fs::File::create(scratch.path("root.vis"))
        .unwrap()
        .set_len(1 << 36)
        .unwrap();
    assert!(refusal(&scratch).contains("over the limit of 4194304 bytes"));
}

#[test]
fn too_much_in_all_is_refused() {
    let scratch = Scratch::new(&[("root.vis", "HALT"), ("handlers.lua", "return {}")]);
    (0..17).for_each(|index| scratch.write(&format!("lib/m{index}.lua"), " ".repeat(4 << 20)));
    assert!(refusal(&scratch).contains("over the limit of 67108864 bytes"));

    let scratch = Scratch::new(&[]);
    (0..50_001).for_each(|index| {
        drop(std::fs::File::create(scratch.path(&format!("n{index}.bin"))).unwrap())
    });
    assert!(refusal(&scratch).contains("the limit is 50000"));
}

#[test]
fn a_handler_that_asks_too_much_fails() {
    for (body, message) in [
        ("return ('x'):rep(65537)", "`cache_size` is 65536"),
        (
            "for i = 1, 9 do ctx:set('k' .. i, ('x'):rep(65536)) end",
            "may take 524288 bytes",
        ),
        (
            "local s = 'x' while true do pcall(function() s = s .. s end) end",
            "memory",
        ),
        (
            "while true do pcall(function() while true do end end) end",
            "instructions",
        ),
    ] {
        let script = format!("return {{ a = function(ctx) {body} end }}");
        let said = refusal(&Scratch::new(&[
            ("root.vis", "LOAD a 0"),
            ("handlers.lua", &script),
        ]));
        assert!(
            said.starts_with("error a:0\n") && said.contains(message),
            "{message}: {said:.300}"
        );
    }
}

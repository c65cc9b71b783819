use crate::Scratch;

#[test]
fn a_file_goes_to_bytecode_and_back() {
    let scratch = Scratch::new(&[
        ("app/a.vis", "catch b member\nUP 00 back"),
        ("app/pp.csv", "flag,member,12"),
    ]);
    assert_eq!(
        scratch.sh("vise asm app/a.vis", "").bytes[..7],
        *b"\0\x01\x01b\x01\x0c\x01"
    );
    let text = scratch.ok("vise asm app/a.vis -o a.bin && vise disasm a.bin", "");
    assert_eq!(text, "CATCH b 12 1\nMOUT back 00\nHALT\nINCMP _ 00\n");
    assert_eq!(
        scratch.ok(
            "vise disasm a.bin --listing | vise asm - | vise disasm -",
            ""
        ),
        text
    );
    assert_eq!(
        scratch.ok("vise asm - --hex -f app/pp.csv", "CROAK member 0"),
        "0002010c00\n"
    );
}

#[test]
fn a_folder_is_written_only_when_all_of_it_assembles() {
    let scratch = Scratch::new(&[
        ("app/a.vis", "HALT"),
        ("app/b.vis", "MOVV a\nLOAD x"),
        ("app/c.vis", "\nHALT 1"),
    ]);
    for place in ["app/b.vis:1:1", "app/b.vis:2:", "app/c.vis:2:6"] {
        scratch.refuses("vise asm app", 1, place);
    }
    assert!(!scratch.path("app/a.bin").exists());
    assert_eq!(
        scratch.ok(
            "rm app/[bc].vis && vise asm app -o out && ls out && vise asm app --hex",
            ""
        ),
        "a.bin\na 0007\n"
    );
}

#[test]
fn bad_files_and_options_are_refused() {
    let scratch = Scratch::new(&[("a.vis", "HALT"), ("cut.bin", "\0\x07\0\x06\x05ab")]);
    scratch.refuses("vise disasm cut.bin", 1, "offset");
    scratch.refuses("vise asm nowhere/a.vis", 1, "nowhere/a.vis");
    scratch.refuses("vise asm a.vis -o ./a.vis", 2, "would replace the source");
    scratch.refuses("vise asm /dev/zero", 1, "over the limit");
    scratch.refuses("vise asm", 2, "Usage");
}

#[test]
fn bytecode_is_not_written_to_a_terminal() {
    let outcome = Scratch::new(&[("a.vis", "HALT")]).at_terminal("vise asm a.vis", "");
    assert!(
        outcome.code == 2 && outcome.out.contains("use -o FILE, or --hex"),
        "{outcome:?}"
    );
}

#[test]
fn a_folder_shows_what_its_flows_compile_to() {
    let flow = "flow age\n  ask years number 1..120 \"How old?\"\n  end \"Thanks\"\n";
    let scratch = Scratch::new(&[("app/form.flow", flow), ("app/root.vis", "MOVE age")]);
    let listing = scratch.ok("vise asm app", "");
    assert!(
        listing.contains("years") && listing.contains("How old?"),
        "{listing}"
    );
    scratch.ok("rm app/root.bin", "");
    scratch.refuses("vise asm app/form.flow", 1, "name its folder");
    scratch.refuses(
        "echo '  aks x' >> app/form.flow && vise asm app",
        1,
        "form.flow:4",
    );
    assert!(!scratch.path("app/root.bin").exists());
}

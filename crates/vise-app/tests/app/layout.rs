use crate::{MENU, first_screen};

#[test]
fn each_text_comes_from_the_best_file() {
    let content = ("root.vis", "LOAD hours 9\nHALT\n");
    for (files, screen) in [
        (
            &[MENU, ("root", "bare"), ("root.hbs", "hbs\n\n")][..],
            "hbs\n\n0:back",
        ),
        (
            &[MENU, ("root.hbs", "plain"), ("root_swa", "swa")],
            "swa\n0:back",
        ),
        (
            &[MENU, ("root_SW.hbs", "two letters"), ("root_fra", "other")],
            "two letters\n0:back",
        ),
        (
            &[MENU, ("root_sw", "two"), ("root_swa", "three")],
            "three\n0:back",
        ),
        (
            &[
                MENU,
                ("root", "own"),
                ("root_swa.vis", "HALT"),
                ("root_swa", "a node's"),
            ],
            "own\n0:back",
        ),
        (
            &[MENU, ("back_menu", "Back"), ("back_swa_menu", "Rudi")],
            "0:Rudi",
        ),
        (
            &[
                MENU,
                ("back_menu", "file"),
                ("labels.toml", "back = 'table'"),
            ],
            "0:table",
        ),
        (
            &[
                MENU,
                ("back_menu_swa", "Rudi"),
                ("labels.toml", "back = 'Back'"),
            ],
            "0:Rudi",
        ),
        (
            &[MENU, ("labels.toml", "back = 'Back'\n[sw]\nback = 'Rudi'")],
            "0:Rudi",
        ),
        (
            &[
                ("root.vis", "MOUT a 1\nMOUT a_swa 2"),
                ("a_swa_menu", "own"),
            ],
            "1:a\n2:own",
        ),
        (&[content, ("hours.txt.orig", "orig\n")], "orig"),
        (
            &[content, ("hours.txt.orig", "orig"), ("hours.txt", "txt")],
            "txt",
        ),
        (
            &[
                content,
                ("hours.txt", "txt"),
                (
                    "handlers.lua",
                    "return { hours = function() return 'lua' end }",
                ),
            ],
            "lua",
        ),
        (&[("root.bin", "\0\x0a\x03bin\x011")], "1:bin"),
        (&[("root.bin", "damaged"), MENU], "0:back"),
        (
            &[MENU, ("vise.toml", "[menu]\nseparator = ') '")],
            "0) back",
        ),
    ] {
        assert_eq!(first_screen(files, "swa"), screen, "{files:?}");
    }
}

#[test]
fn backups_and_other_files_are_passed_over() {
    let names = [
        ".root.vis",
        "._root.vis",
        "#root.vis#",
        "root.vis~",
        "root.vis.bak",
        "root - Copy.vis",
        "~$pp.csv",
        "logo.png",
    ];
    let mut files: Vec<(&str, &[u8])> = names
        .into_iter()
        .map(|name| (name, &b"\xff\0junk"[..]))
        .collect();
    files.push((MENU.0, MENU.1.as_bytes()));
    assert_eq!(first_screen(&files, ""), "0:back");
}

#[test]
fn scripts_get_constants_and_modules_from_the_folder() {
    let files = [
        ("root.vis", "LOAD price 20\nHALT"),
        ("vise.toml", "[constants]\ncurrency = 'KES'"),
        (
            "lib/money.lua",
            "return function(n) return vise.constants.currency .. ' ' .. n end",
        ),
        (
            "handlers.lua",
            "local money = require 'lib.money'\nreturn { price = function() return money(5) end }",
        ),
    ];
    assert_eq!(first_screen(&files, ""), "KES 5");
}

#[test]
fn settings_join_the_flags_of_both_files() {
    let toml = "size = 90\nunit = 'GSM'\n[flags]\nb = { number = 9, scope = 'dialog' }\nc = 10";
    let folder = crate::folder(&[("pp.csv", "flag,a,8\nflag,b,9"), ("vise.toml", toml)]);
    let settings = vise_app::Folder::open(folder.path())
        .unwrap()
        .settings()
        .clone();
    let flags: Vec<_> = settings
        .flags
        .iter()
        .map(|flag| (flag.name.as_str(), flag.number, flag.dialog_scoped))
        .collect();
    assert_eq!(flags, [("a", 8, false), ("b", 9, true), ("c", 10, false)]);
    assert_eq!(
        (settings.layout.size, settings.layout.unit),
        (90, vise_engine::Unit::Gsm)
    );
}

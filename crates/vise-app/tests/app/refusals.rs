use crate::{MENU, first_screen};

#[test]
fn each_mistake_gets_its_place_and_cause() {
    let huge = " ".repeat(vise_app::text::MAX_FILE_BYTES as usize + 1);
    for (file, text, cause, place) in [
        (
            "root.txt",
            "Top",
            "Notepad adds `.txt`",
            "`root`\n --> root.txt",
        ),
        (
            "root.hbs.txt",
            "Top",
            "Notepad adds `.txt`",
            "`root.hbs`\n --> root.hbs.txt",
        ),
        (
            "vise.toml.txt",
            "",
            "Notepad adds `.txt`",
            "`vise.toml`\n --> vise.toml.txt",
        ),
        (
            "Root.hbs",
            "Top",
            "letter case",
            "`root.hbs`\n --> Root.hbs",
        ),
        (
            "Back_Menu",
            "Back",
            "letter case",
            "`back_menu`\n --> Back_Menu",
        ),
        (
            "_Catch.vis",
            "HALT",
            "letter case",
            "`_catch.vis`\n --> _Catch.vis",
        ),
        (
            "Handlers.lua",
            "",
            "letter case",
            "`handlers.lua`\n --> Handlers.lua",
        ),
        (
            "other.vis",
            "MOUT “Go back” 0",
            "curly quote",
            "other.vis:1:",
        ),
        (
            "vise.toml",
            "\nroot = “main”",
            "curly quotes",
            "vise.toml:2",
        ),
        (
            "handlers.lua",
            "\nlocal a = “b”",
            "curly quotes",
            "handlers.lua:2",
        ),
        (
            "vise.toml",
            "\nsise = 1",
            "unknown field `sise`",
            "vise.toml:2",
        ),
        (
            "vise.toml",
            "unit = 'words'",
            "`bytes` or `gsm`",
            "vise.toml:1",
        ),
        (
            "vise.toml",
            "language = 'english'",
            "ISO 639",
            "vise.toml:1",
        ),
        (
            "vise.toml",
            "[flags]\na = 8\nb = 7",
            "from 8 to 1023",
            "vise.toml:3",
        ),
        (
            "labels.toml",
            "a = 'b'\n[swahili]",
            "ISO 639",
            "labels.toml:2",
        ),
        ("labels.toml", "a = 5", "needs a text", "labels.toml:1"),
        (
            "pp.csv",
            "flag,a,8\nflag,b,nine",
            "not a name and a number",
            "pp.csv:2",
        ),
        (
            "pp.csv",
            "flag,a,8\nflag,a,9",
            "already number 8",
            "pp.csv:2",
        ),
        ("pp.csv", "flag a 8", "not separated", "pp.csv:1"),
        ("root.hbs", "a\n{{b", "never closed", "root.hbs:2"),
        (
            "root.hbs",
            "a\nb\0c, and more",
            "save the file as UTF-8",
            "root.hbs:2",
        ),
        ("other.bin", "\0\x07\0\x63", "offset 2", "other.bin"),
        ("root.hbs", &huge, "over the limit", "root.hbs"),
    ] {
        let message = first_screen(&[MENU, (file, text)], "");
        assert!(
            message.contains(cause) && message.contains(place),
            "{file}: {message}"
        );
    }
}

#[cfg(unix)]
#[test]
fn no_name_or_link_reaches_outside_the_folder() {
    let files = [
        ("secret_menu", "secret"),
        ("secret.vis", "HALT"),
        ("app/root.vis", "MOUT \"../secret\" 1\nMOUT in 2"),
        ("app/text", "inside"),
    ];
    let outer = crate::folder(&files);
    let app = outer.path().join("app");
    std::os::unix::fs::symlink("text", app.join("in_menu")).unwrap();
    assert_eq!(
        crate::show(&vise_engine::Engine::new(vise_app::load(&app).unwrap())),
        "1:../secret\n2:inside"
    );

    std::os::unix::fs::symlink("../secret.vis", app.join("linked.vis")).unwrap();
    assert!(
        vise_app::load(&app)
            .unwrap_err()
            .to_string()
            .contains("links outside the application folder")
    );
}

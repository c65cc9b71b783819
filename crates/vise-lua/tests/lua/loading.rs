use vise_lua::Scripts;

use crate::rig::{Rig, script};

#[test]
fn a_fault_in_loading_names_its_file_and_line() {
    for (entry, module, wanted) in [
        ("\nlocal = 1", "", "handlers.lua:2: <name> expected"),
        ("return {}", "\n\nend", "lib/a.lua:3: <eof> expected"),
        (
            "require 'lib.a'",
            "local function f()\nerror 'no'\nend f()",
            "lib/a.lua:2: no",
        ),
        (
            "\nrequire 'lib.b'",
            "",
            "handlers.lua:2: require finds no file for `lib.b`",
        ),
        (
            "require '../lib/a'",
            "",
            "handlers.lua:1: require finds no file",
        ),
        (
            "require 'lib.a'",
            "require 'lib.a'",
            "lib/a.lua:1: lib/a.lua requires itself",
        ),
        (
            "require 'lib.a'",
            "require 'handlers'",
            "lib/a.lua:1: handlers.lua requires itself",
        ),
        (
            "function a() end",
            "",
            "handlers.lua: the file must return a table",
        ),
        (
            "\x1bLua",
            "",
            "handlers.lua: attempt to load a binary chunk",
        ),
    ] {
        let error = Scripts::new()
            .file("handlers.lua", entry)
            .file("lib/a.lua", module)
            .compile()
            .unwrap_err();
        assert!(error.to_string().starts_with(wanted), "{entry}: {error}");
    }
    let long = format!("{}a.lua", "folder/".repeat(20));
    let error = script("", "").file(&long, "\nend").compile().unwrap_err();
    assert_eq!((error.file(), error.line()), (long.as_str(), Some(2)));
    let error = Scripts::new().compile().unwrap_err();
    assert_eq!((error.file(), error.line()), ("handlers.lua", None));
}

#[test]
fn a_handler_that_requires_its_own_file_gets_the_running_table() {
    let source =
        "local M = {} function M.run() return tostring(require 'handlers' == M) end return M";
    let rig = Rig::new(&Scripts::new().file("handlers.lua", source));
    assert_eq!([rig.run("1"), rig.run("2")], ["true", "true"]);
}

#[test]
fn only_functions_are_symbols() {
    let scripts = Scripts::new().file(
        "handlers.lua",
        "return { b = print, a = function() end, FEE = 5 } -- end",
    );
    assert_eq!(
        scripts.compile().unwrap().symbols().collect::<Vec<_>>(),
        ["a", "b"]
    );
}

#[test]
fn strings_and_comments_that_look_like_code_stay_as_they_are() {
    let top = r#"local _vise0, a_function = "function() \"", '\'function()' --[==[ function() ]] ]==]
        local function --[[ ) ]] join(a, -- function()
            ...) return a .. [=[function()]]]=] .. ... end"#;
    let rig = Rig::new(&script(top, "return join(_vise0, a_function)"));
    assert_eq!(rig.run("1"), r#"function() "function()]]'function()"#);
}

#[test]
fn handlers_can_be_made_from_a_table_of_rules() {
    let source = r#"local rules = { run = { content = "<n>:<input>", on = { x = { set = { 9 } } } } }
        local M = {}
        for symbol, rule in pairs(rules) do
          M[symbol] = function(ctx)
            local chosen = rule.on[ctx.input] or rule
            return { content = (chosen.content or ""):gsub("<(%a+)>", { n = symbol, input = ctx.input }), set = chosen.set }
          end
        end
        return M"#;
    let rig = Rig::new(&Scripts::new().file("handlers.lua", source));
    assert_eq!(rig.run("5"), "run:5");
    assert_eq!(rig.run("x"), " set [Number(9)] reset []");
}

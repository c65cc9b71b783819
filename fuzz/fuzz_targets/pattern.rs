#![no_main]

use std::sync::LazyLock;

use vise_engine::{Application, Engine, Session, Settings};
use vise_lua::{Limits, Scripts};

/// The ways of matching must agree with each other. A bad pattern fails the handler.
const SCRIPT: &str = r#"
return { verdict = function(ctx)
  local text, pattern = ctx:get("text"), ctx:get("pattern")
  local from, to, capture = text:find(pattern)
  local matched = text:match(pattern)
  local same, count = text:gsub(pattern, "%0")
  for _ in text:gmatch(pattern) do end
  local agree = same == text and (count > 0) == (matched ~= nil)
  agree = agree and matched == (capture or from and text:sub(from, to))
  return agree and "agree" or "differ"
end }
"#;

static ENGINE: LazyLock<Engine> = LazyLock::new(|| {
    let mut limits = Limits::default();
    limits.instructions = 100_000;
    let scripts = Scripts::new().file("handlers.lua", SCRIPT).limits(limits);
    let application = Application::builder(Settings::default())
        .node("root", "LOAD verdict 10\nMAP verdict\nHALT")
        .template("root", "{{verdict}}")
        .node("_catch", "HALT");
    let engine = Engine::new(application.build().unwrap());
    scripts.compile().unwrap().install(engine)
});

// The input is a Lua pattern, a line break, and the text to search.
libfuzzer_sys::fuzz_target!(|input: &str| {
    let (pattern, text) = input.split_once('\n').unwrap_or((input, ""));
    let mut session = Session::new("id");
    session.data.set("pattern", pattern).unwrap();
    session.data.set("text", text).unwrap();
    assert_ne!(ENGINE.turn(&mut session, "").unwrap().text, "differ");
});

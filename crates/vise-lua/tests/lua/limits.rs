use std::time::{Duration, Instant};

use vise_engine::Session;
use vise_lua::Limits;

use crate::rig::{Rig, assert_holds, script};

fn limits(settings: serde_json::Value) -> Limits {
    serde_json::from_value(settings).unwrap()
}

/// Checks a handler, the invocation after it, and the same code as a top level.
fn assert_stopped(limits: &Limits, code: &str, key: &str) {
    let spin = "local function spin() while true do end end local closer = setmetatable({}, { __close = spin })";
    let body = format!(
        "n = (n or 0) + 1 if ctx.input == 'well' then return #('x'):rep(400000) + n end {code} return 'escaped'"
    );
    let rig = Rig::new(&script(spin, &body).limits(limits.clone()));
    for _ in 0..2 {
        let outcome = rig.run("1");
        assert!(
            outcome.contains(key) && outcome.contains("handlers.lua:"),
            "{code}: {outcome}"
        );
        assert_eq!(rig.run("well"), "400001", "{code}");
    }
    let error = script(&format!("{spin} {code}"), "")
        .limits(limits.clone())
        .compile()
        .unwrap_err();
    assert_holds(error.message(), key);
}

#[test]
fn nothing_dodges_the_instruction_limit() {
    let limits = limits(serde_json::json!({"instructions": 50_000, "time_ms": 600_000}));
    for code in [
        "spin()",
        "pcall(spin)",
        "while true do pcall(spin) end",
        "xpcall(spin, spin)",
        "xpcall(error, spin)",
        "while true do coroutine.resume(coroutine.create(spin)) end",
        "local function fan(n) for _ = 1, n and 2 or 0 do coroutine.wrap(fan)(n > 0 and n - 1) end end fan(40)",
        "local x <close> = closer spin()",
        "local x <close> = closer while true do end",
        "local m = {} local o = setmetatable({}, m) m.__close = spin local x <close> = o while true do end",
        "table.sort({ 1, 2, 3 }, function() local x <close> = closer while true do end end)",
        "string.gsub('a', '.', function() local a = 1 local x <close> = closer local b = 2 while true do end end)",
        "coroutine.wrap(function() local x <close> = closer while true do end end)()",
        "pcall(function() local x <close> = setmetatable({}, { __close = error }) spin() end)",
        "pcall(string.find, ('a'):rep(64), '.-.-.-.b')",
        "string.find(('a'):rep(1000), '[' .. ('b'):rep(100000) .. 'a]*c')",
        "for _ in spin, nil, nil, closer do end",
        "local c = coroutine.create(function() local x <close> = closer spin() end) coroutine.resume(c) coroutine.close(c)",
        "local c = coroutine.create(function() local x <close> = closer coroutine.yield() end) coroutine.resume(c) coroutine.close(c)",
        "local o = {} local function again() local a <close> = o local b <close> = o spin() end setmetatable(o, { __close = again }) again()",
        "table.sort({ 1, 2, 3 }, function() pcall(spin) end)",
        "string.gsub('a', '.', spin)",
        "string.find(('a'):rep(60), ('a*'):rep(30) .. 'b')",
        "string.match(('a'):rep(40), ('a?'):rep(40) .. ('a'):rep(40))",
        "for _ in ('a'):rep(100000):gmatch '.-b' do end",
        "string.gsub(('('):rep(100000), '%b()', '')",
        "string.gsub(('a'):rep(1000), '', ('%0'):rep(100000))",
        "string.find(('a'):rep(200000), ('a'):rep(100000) .. 'b', 1, true)",
        "table.move({}, 1, 1 << 50, 2)",
        "table.concat(setmetatable({}, { __index = type }), '', 1, 1 << 50)",
        "table.insert(setmetatable({}, { __len = function() return 1 << 50 end }), 1, 0)",
        "table.remove(setmetatable({}, { __len = function() return 1 << 50 end }), 1)",
        "table.sort(setmetatable({}, { __len = function() return 1 << 30 end, __index = type }))",
        "local t = {} for _ = 1, 60 do t = { t, t } end pcall(vise.json.encode, t)",
        "while true do vise.log.debug(string.rep('', 1 << 60)) end",
    ] {
        assert_stopped(&limits, code, "raise `instructions`");
    }
}

#[test]
fn nothing_dodges_the_memory_limit() {
    let limits = limits(serde_json::json!({"memory": 2_000_000, "time_ms": 600_000}));
    for code in [
        "string.rep('x', 1 << 30)",
        "pcall(string.rep, 'x', 1 << 30)",
        "pcall(string.gsub, ('x'):rep(100000), '.+', ('%0'):rep(100000))",
        "local s = ('x'):rep(100000) pcall(string.gsub, s, '.', { x = s })",
        "local s = 'x' while true do pcall(function() s = s .. s end) end",
        "for i = 1, 1e9 do _G[i] = i end",
        "local list while true do pcall(function() list = { list } end) end",
        "coroutine.resume(coroutine.create(function() local t = {} while true do t = { t } end end))",
        "local function deep() return 1 + deep() end deep()",
        "local s = ('x'):rep(100000) local t = {} while true do pcall(function() t[#t + 1] = vise.json.encode(s) end) end",
    ] {
        assert_stopped(&limits, code, "raise `memory`");
    }
}

#[test]
fn slow_instructions_meet_the_time_limit() {
    let scripts = script(
        "",
        "local s = ('x'):rep(100000) while true do s = s:upper() end",
    );
    let limits = limits(serde_json::json!({"time_ms": 200, "instructions": u64::MAX}));
    assert_holds(
        &Rig::new(&scripts.limits(limits)).run("1"),
        "raise `time_ms`",
    );
}

#[test]
fn the_deadline_stops_a_script_wherever_it_is() {
    let limits = limits(serde_json::json!({"time_ms": 600_000, "instructions": u64::MAX}));
    for code in [
        "while true do pcall(function() while true do end end) end",
        "table.sort({ 1, 2, 3 }, function() while true do end end)",
        "string.find(('a'):rep(60), ('a*'):rep(30) .. 'b')",
    ] {
        let body = format!("if ctx.input == 'well' then return 'well' end {code}");
        let rig = Rig::new(&script("", &body).limits(limits.clone()));
        let deadline = Instant::now() + Duration::from_millis(100);
        let outcome = rig.run_by(deadline, &mut Session::new("id"), "1");
        assert!(Instant::now() >= deadline);
        assert_holds(&outcome, "deadline passed");
        assert_eq!(rig.run("well"), "well");
    }
}

#[test]
fn a_search_pays_only_for_the_matches_that_are_asked_for() {
    let limits = limits(serde_json::json!({"instructions": 5000}));
    let top = "local reply = 'OK\\n' .. ('x'):rep(4000)";
    for (body, wanted) in [
        ("return #reply:gsub('(.-)\\n', '', 1)", "4000"),
        (
            "for line in reply:gmatch '(.-)\\n' do return line end",
            "OK",
        ),
        (
            "return select(2, pcall(string.gsub, reply, '(.-)\\n', error))",
            "OK",
        ),
    ] {
        let rig = Rig::new(&script(top, body).limits(limits.clone()));
        assert_eq!(rig.run("1"), wanted);
    }
}

#[test]
fn the_top_level_and_the_handler_each_have_the_whole_allowance() {
    let scripts = script(
        "for _ = 1, 15000 do end",
        "for _ = 1, 15000 do end return 'done'",
    );
    let limits = limits(serde_json::json!({"instructions": 20_000}));
    assert_eq!(Rig::new(&scripts.limits(limits)).run("1"), "done");
}

#[test]
fn each_invocation_has_the_whole_allowance() {
    let scripts = script(
        "",
        "local t = {} for i = 1, 2000 do t[i] = { i } end return #t",
    );
    let rig = Rig::new(&scripts.limits(limits(
        serde_json::json!({"instructions": 20_000, "memory": 600_000}),
    )));
    for _ in 0..50 {
        assert_eq!(rig.run("1"), "2000");
    }
}

#[test]
fn recursion_through_the_library_does_not_overflow_the_stack() {
    for body in [
        "local function deep() string.gsub('a', '.', deep) end deep()",
        "local function deep() coroutine.wrap(deep)() end deep()",
    ] {
        assert_holds(
            &Rig::new(&script("", body)).run("1"),
            "status 0: handlers.lua:",
        );
    }
}

#[test]
fn an_unknown_setting_is_refused() {
    assert!(serde_json::from_str::<Limits>(r#"{"memroy": 1}"#).is_err());
}

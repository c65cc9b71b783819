use serde_json::json;

use crate::rig::{Rig, script};

#[test]
fn every_invocation_starts_from_the_top_level() {
    for (top, body, wanted) in [
        ("", "n = (n or 0) + 1 return n", "1"),
        ("n = 5", "n = n + 1 return n", "6"),
        (
            "n = 5",
            "local old = n n = nil return old .. tostring(n)",
            "5nil",
        ),
        (
            "",
            "rawset(_G, 'n', (rawget(_G, 'n') or 0) + 1) return n",
            "1",
        ),
        (
            "local last",
            "local old = last last = ctx.input return tostring(old)",
            "nil",
        ),
        (
            "local kept",
            "local old = kept kept = ctx return type(old)",
            "nil",
        ),
        (
            "local n = 0 local function up() return (function() n = n + 1 return n end)() end",
            "up() return up()",
            "2",
        ),
        (
            "local up = (function(n) return function() n = n + 1 return n end end)(0)",
            "return up()",
            "1",
        ),
        (
            "local n = 0 local function a() n = n + 1 end local function b() n = n * 2 end",
            "a() b() return n",
            "2",
        ),
        (
            "local t = { deep = { { 'a' } } }",
            "table.insert(t.deep[1], 'b') return table.concat(t.deep[1])",
            "ab",
        ),
        (
            "local t = { 3, 1, 2 }",
            "local first = t[1] table.sort(t) return first .. table.remove(t) .. #t",
            "332",
        ),
        (
            "local t = { [{ n = 0 }] = true }",
            "local key = next(t) key.n = key.n + 1 return key.n",
            "1",
        ),
        (
            "local t = { a = 1, b = 2, c = 3 }",
            "local n = 0 for k, v in pairs(t) do t[k] = nil n = n + v end return n .. tostring(next(t))",
            "6nil",
        ),
        (
            "local t = { 'a', 'b' }",
            "local s = '' for _, v in ipairs(t) do s = s .. v end return s .. #t .. rawlen(t) .. table.unpack(t, 2)",
            "ab22b",
        ),
        ("", "M.n = (M.n or 0) + 1 M.run = nil return M.n", "1"),
        (
            "",
            "local s = ('a'):upper() string.upper = nil return s",
            "A",
        ),
        (
            "function string.twice(s) return s .. s end",
            "return ('a'):twice() .. tostring(getmetatable '')",
            "aafalse",
        ),
        (
            "",
            "vise.constants.fee = vise.constants.fee + 1 vise.json = nil return vise.constants.fee",
            "11",
        ),
        (
            "",
            "ctx.n = (ctx.n or 0) + 1 return ctx.n .. tostring(getmetatable(ctx))",
            "1false",
        ),
        (
            "local t = {}",
            "local old = getmetatable(t) setmetatable(t, { __metatable = 1 }) return tostring(old)",
            "nil",
        ),
        (
            "local C = { n = 0 } C.__index = C",
            "local o = setmetatable({}, C) C.n = C.n + 1 return o.n",
            "1",
        ),
        (
            "local o = setmetatable({ n = 0 }, { __call = function(o) o.n = o.n + 1 return o.n end })",
            "local n = o() getmetatable(o).__call = nil return n",
            "1",
        ),
        (
            "local n = 0 local o = setmetatable({}, { __metatable = 1, __index = function() n = n + 1 return n end })",
            "return o.x",
            "1",
        ),
        (
            "setmetatable(_G, { __index = function() return 0 end })",
            "n = n + 1 return n",
            "1",
        ),
        (
            "local up = coroutine.wrap(function() for n = 1, 9 do coroutine.yield(n) end end)",
            "return up()",
            "1",
        ),
        ("local word = ('a b c'):gmatch '%a'", "return word()", "a"),
        (
            "local counter = require 'lib.counter'",
            "return counter.up()",
            "1",
        ),
        (
            "",
            "require('lib.counter').up() return require('lib.counter').up()",
            "2",
        ),
        (
            "local function swap() _ENV = { tostring = tostring, n = (n or 0) + 1 } end",
            "swap() return n",
            "1",
        ),
    ] {
        let scripts = script(top, body).constants(json!({"fee": 10})).file(
            "lib/counter.lua",
            "local n = 0 return { up = function() n = n + 1 return n end }",
        );
        let rig = Rig::new(&scripts);
        for number in 1..=3 {
            assert_eq!(rig.run("1"), wanted, "run {number} of {top} {body}");
        }
    }
}

#[test]
fn a_failed_invocation_leaves_nothing() {
    let body = "n = n + 1 t.n = t.n + 1 if ctx.input == 'error' then error 'x' elseif ctx.input == 'shape' then return { 1 } end return n .. t.n";
    let rig = Rig::new(&script("local n, t = 0, { n = 0 }", body));
    for input in ["error", "shape"] {
        assert!(rig.run(input).starts_with("status 0"));
        assert_eq!(rig.run("1"), "11");
    }
}

#[test]
fn invocations_draw_different_numbers_unless_they_set_a_fixed_seed() {
    for (top, body) in [
        ("", "local n = math.random(0) math.randomseed(1) return n"),
        ("", "math.randomseed() return math.random(0)"),
        ("math.randomseed(os.time())", "return math.random(0)"),
        ("math.randomseed(vise.now())", "return math.random(0)"),
        (
            "math.randomseed(os.clock() // 1000)",
            "return math.random(0)",
        ),
        ("math.randomseed(os.date '%Y')", "return math.random(0)"),
    ] {
        let rig = Rig::new(&script(top, body));
        rig.run("1");
        assert_ne!(rig.run("1"), rig.run("1"), "{top} {body}");
    }
}

#[test]
fn a_global_is_there_however_it_is_reached() {
    for body in [
        "return _G['ma' .. 'th'].abs(-1)",
        "return _ENV['ma' .. 'th'].abs(-1)",
        "return ('a'):len()",
        "return require('lib.one')",
    ] {
        let scripts = script("", body).file("lib/one.lua", "return(utf8.len'a')");
        assert_eq!(Rig::new(&scripts).run("1"), "1", "{body}");
    }
}

#[test]
fn threads_do_not_see_each_other() {
    let rig = Rig::new(&script(
        "local seen = ''",
        "seen = seen .. ctx.input return seen",
    ));
    std::thread::scope(|scope| {
        for thread in 0..16 {
            let (rig, input) = (&rig, thread.to_string());
            scope.spawn(move || (0..50).for_each(|_| assert_eq!(rig.run(&input), input)));
        }
    });
}

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use serde_json::json;
use vise_engine::Session;

use crate::rig::{Rig, assert_fails, check, script};

#[test]
fn the_context_shows_the_invocation() {
    let body = "return table.concat({ctx.input, ctx.symbol, ctx.session_id, ctx.language, ctx.node, #ctx.idempotency_key,
        tostring(ctx:flag 'locked'), tostring(ctx:flag(10)), ctx:translate 'Hello', ctx:translate 'Bye'}, ' ')";
    let mut session = Session::new("amina");
    session.language = Some("swa".parse().unwrap());
    session.flags.set(9, true);
    assert_eq!(
        pollster::block_on(Rig::new(&script("", body)).run_in(&mut session, "7")),
        "7 run amina swa work 32 true false Habari Bye"
    );
}

#[test]
fn a_count_chooses_the_plural_form() {
    let body = "local forms = {}
        for i, n in ipairs { 0, 1, 2, 2.0, '2', -1 } do forms[i] = ctx:translate('%d day', n):format(n) end
        return table.concat(forms, ', ')";
    let rig = Rig::new(&script("", body));
    let mut session = Session::new("id");
    session.language = Some("fra".parse().unwrap());
    assert_eq!(
        pollster::block_on(rig.run_in(&mut session, "1")),
        "0 jour, 1 jour, 2 jours, 2 jours, 2 jours, -1 jour"
    );
    assert_eq!(
        rig.run("1"),
        "0 days, 1 day, 2 days, 2 days, 2 days, -1 day"
    );
}

#[test]
fn data_written_before_an_error_stays() {
    let body = "ctx:set('tries', ('k'):gsub('k', function(key) return ctx:get(key) + 1 end)) ctx:set('k', nil) error 'no'";
    let mut session = Session::new("id");
    session.data.set("k", "2").unwrap();
    let outcome = pollster::block_on(Rig::new(&script("", body)).run_in(&mut session, "1"));
    assert_eq!(outcome, "status 0: handlers.lua:3: no");
    assert_eq!(session.data.iter().collect::<Vec<_>>(), [("tries", "3")]);
}

#[test]
fn results_and_libraries() {
    for (body, wanted) in [
        ("", ""),
        ("return 42", "42"),
        ("return { fail = 7 }", "status 7"),
        (
            "return { content = 'a', set = { 'locked', 'LANG' }, reset = { 10 } }",
            "a set [Number(9), Number(7)] reset [Number(10)]",
        ),
        (
            "return vise.sha256 'abc'",
            "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad",
        ),
        (
            "return tostring(math.abs(vise.now() - os.time()) < 600 and os.clock() >= 0)",
            "true",
        ),
        ("return os.date('!%F', 86400)", "1970-01-02"),
        (
            "return vise.json.encode { b = { 1, 2.5, vise.json.null }, a = {}, c = vise.json.empty_array }",
            r#"{"a":{},"b":[1,2.5,null],"c":[]}"#,
        ),
        (
            r#"return vise.json.encode(vise.json.decode '{"a":null,"b":[null,"é",true]}')"#,
            r#"{"b":[null,"é",true]}"#,
        ),
        (
            "local t = {3, 1} table.insert(t, 2) table.insert(t, 1, 9) table.sort(t) return table.remove(t, 1) .. table.remove(t) .. table.concat(t) .. tostring(table.remove {})",
            "1923nil",
        ),
        (
            "return select(2, pcall(string.rep))",
            "bad argument #1 to 'rep' (string expected, got nil)",
        ),
        (
            "return select(2, xpcall(error, function(e) return e.code end, { code = 'E' }))",
            "E",
        ),
        (
            "local f = coroutine.wrap(function(a) return coroutine.yield(a) end) return f 'x' .. f 'y'",
            "xy",
        ),
        (
            "return type(io or debug or package or load or dofile or loadfile or os.execute or os.getenv or os.exit or os.remove or string.dump or collectgarbage)",
            "nil",
        ),
    ] {
        assert_eq!(check(body), wanted, "{body}");
    }
}

#[test]
fn a_mistake_is_placed_and_quotes_no_input() {
    for (body, wanted) in [
        (
            "local x = nil + 1",
            "handlers.lua:3: attempt to perform arithmetic",
        ),
        ("error({})", "handlers.lua:3: the script raised a table"),
        ("error('bare', 0)", "handlers.lua:3: bare"),
        (
            "\nlocal x = ('a'):find('[')",
            "handlers.lua:4: malformed pattern",
        ),
        (
            "return true",
            "handlers.lua:2: in `run`: the result's content must be a string, not a boolean",
        ),
        (
            "return 1234.5",
            "handlers.lua:2: in `run`: the result's content is a float",
        ),
        (
            "return ctx.input .. '\\xff'",
            "the result's content is not valid UTF-8",
        ),
        (
            "return { contents = ctx.input }",
            "the result has `contents` as a key",
        ),
        (
            "return { [ctx.input] = 1 }",
            "the result has a string as a key",
        ),
        (
            "return { set = 'locked' }",
            "`set` must be a table, not a string",
        ),
        ("return { set = { locked = true } }", "`set` must be a list"),
        (
            "return { set = { 'lokced' } }",
            "`lokced`, which no flag is called",
        ),
        (
            "return { reset = { ctx.input } }",
            "a string, which no flag is called",
        ),
        (
            "return { reset = { tonumber(ctx.input) } }",
            "they run from 0 to 1023",
        ),
        (
            "ctx:translate('%d day', 1234.5)",
            "must be a whole number, not a float",
        ),
        ("return { fail = ctx.input }", "`fail` must be an integer"),
        (
            "ctx.get('pin')",
            "handlers.lua:3: the key in ctx:get(key) must be a string, not nil",
        ),
        (
            "ctx:set('k', {})",
            "handlers.lua:3: the value in ctx:set(key, value) must be a string",
        ),
        (
            "ctx:set('k', ctx.input:rep(200000))",
            "handlers.lua:3: a subscriber's data may take",
        ),
        (
            "ctx:http { url = ctx.input }",
            "handlers.lua:3: ctx:http is not available",
        ),
        (
            "vise.json.decode(ctx.input .. 'x')",
            "handlers.lua:3: the text is not JSON",
        ),
        (
            "local t = {} t.t = t vise.json.encode(t)",
            "a table that holds itself",
        ),
        (
            "vise.json.encode { 1, a = 2 }",
            "a list with gaps or with named fields",
        ),
        (
            "require(ctx.input)",
            "handlers.lua:3: require finds no file",
        ),
        (
            "setmetatable({}, { __gc = print })",
            "handlers.lua:3: __gc is not available",
        ),
        (
            "coroutine.yield()",
            "attempt to yield from outside a coroutine",
        ),
    ] {
        assert_fails(body, wanted);
    }
}

#[test]
fn tables_from_the_top_level_serve_as_results_and_json() {
    let scripts = script(
        "local RESULT = { set = { 10 } }",
        "RESULT.set[1] = 'locked' RESULT.content = vise.json.encode(vise.constants) .. vise.secrets.KEY return RESULT",
    )
    .constants(json!({"fees": [1, 2]}))
    .secrets([("KEY", "hush")]);
    assert_eq!(
        Rig::new(&scripts).run("1"),
        r#"{"fees":[1,2]}hush set [Number(9)] reset []"#
    );
    assert!(!format!("{scripts:?}").contains("hush"));
}

#[derive(Clone, Default)]
struct Log(Arc<Mutex<Vec<u8>>>);

impl Write for Log {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn logged(run: impl FnOnce() -> String) -> String {
    let log = Log::default();
    let writer = log.clone();
    let subscriber = tracing_subscriber::fmt()
        .without_time()
        .with_ansi(false)
        .with_writer(move || writer.clone());
    tracing::subscriber::with_default(subscriber.finish(), run);
    String::from_utf8_lossy(&log.0.lock().unwrap()).into_owned()
}

#[test]
fn a_script_cannot_forge_a_log_line() {
    assert_eq!(
        logged(|| check("vise.log.warn('a\\nb\\27', nil) print(1)")),
        " WARN vise_lua: handlers.lua:3: a\\nb\\u{1b} nil\n INFO vise_lua: handlers.lua:3: 1\n"
    );
}

#[test]
fn the_top_level_logs_and_is_warned_about_only_once() {
    let top = "print 'loaded' math.randomseed(1) for _ = 1, 200000 do end";
    let log = logged(|| {
        let rig = Rig::new(&script(top, "print 'ran'"));
        rig.run("1") + &rig.run("1")
    });
    let count = |text| log.matches(text).count();
    assert_eq!(
        [
            "loaded",
            "fixed random seed",
            "runs before every handler",
            "ran\n"
        ]
        .map(count),
        [1, 1, 1, 2]
    );
}

//! Prints what one invocation of a handler costs, in microseconds: `lua_cost [CASE] [TURNS]`.
//!
//! Each figure holds the engine's own work for an invocation too, so read it against `closure`.

use std::error::Error;
use std::time::{Duration, Instant};

use vise_engine::{Application, Engine, Reply, Session, Settings};
use vise_lua::Scripts;

const INVOCATIONS_PER_TURN: usize = 10;
/// Without `TURNS`, each case runs for this long.
const DEFAULT_TIME: Duration = Duration::from_millis(500);

/// A name, more for the top level, and the handler's body. `ROWS` and `FUNCTIONS` are written out.
const CASES: [(&str, &str, &str); 9] = [
    ("closure", "", ""),
    ("lua_string", "", "return 'KES 1,250.00'"),
    (
        "lua_table",
        "",
        "return { content = 'KES 1,250.00', reset = { 8 } }",
    ),
    ("lua_100_functions", "FUNCTIONS", "return 'KES 1,250.00'"),
    (
        "lua_data",
        "",
        "ctx:set('sum', '1,250.00') return 'KES ' .. ctx:get('sum')",
    ),
    (
        "lua_pattern",
        "",
        "return 'KES ' .. ('sum=1,250.00;'):match '=([%d,.]+)'",
    ),
    (
        "lua_every_library",
        "local _ = string, table, math, os, utf8, coroutine, vise",
        "return 'KES 1,250.00'",
    ),
    (
        "lua_5000_rows",
        "local rows = { ROWS }",
        "return rows[5000].label",
    ),
    (
        "lua_5000_rows_not_required",
        "function M.other() return require 'rows' end",
        "return 'KES 1,250.00'",
    ),
];

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let only = arguments.next();
    let turns = arguments.next().map(|turns| turns.parse()).transpose()?;
    if only
        .as_ref()
        .is_some_and(|only| CASES.iter().all(|case| case.0 != only))
    {
        return Err(format!("the cases are {}", CASES.map(|case| case.0).join(", ")).into());
    }
    for (name, top, body) in CASES {
        if only.as_ref().is_none_or(|only| only == name) {
            println!("{name}\t{:.3}", measure(&engine(top, body)?, turns)?);
        }
    }
    Ok(())
}

fn engine(top: &str, body: &str) -> Result<Engine, Box<dyn Error>> {
    let reloads = "RELOAD balance\n".repeat(INVOCATIONS_PER_TURN);
    let code = format!("LOAD balance 16\n{reloads}MAP balance\nHALT\nINCMP . *");
    let application = Application::builder(Settings::default())
        .node("root", code)
        .template("root", "{{.balance}}")
        .build()?;
    let engine = Engine::new(application);
    if body.is_empty() {
        return Ok(engine.handler("balance", |_| Ok(Reply::new("KES 1,250.00"))));
    }
    let rows: String = (1..=5000)
        .map(|id| format!("{{ id = {id}, label = 'KES 1,250.00' }},\n"))
        .collect();
    let functions: String = (1..100)
        .map(|number| format!("function M.f{number}(ctx) return ctx.input end\n"))
        .collect();
    let top = top.replace("ROWS", &rows).replace("FUNCTIONS", &functions);
    let source = format!("local M = {{}} {top} function M.balance(ctx) {body} end return M");
    Ok(Scripts::new()
        .file("handlers.lua", source)
        .file("rows.lua", format!("return {{ {rows} }}"))
        .compile()?
        .install(engine))
}

fn measure(engine: &Engine, turns: Option<u32>) -> Result<f64, Box<dyn Error>> {
    let mut session = Session::new("+254700000001");
    let (start, mut done) = (Instant::now(), 0);
    while turns.map_or_else(|| start.elapsed() < DEFAULT_TIME, |turns| done < turns) {
        done += 1;
        if engine.turn(&mut session, "1")?.text != "KES 1,250.00" {
            return Err("the handler gave the wrong screen".into());
        }
    }
    Ok(start.elapsed().as_secs_f64() * 1e6 / f64::from(done) / INVOCATIONS_PER_TURN as f64)
}

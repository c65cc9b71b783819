//! One small application for each rule of the language, played through `vise run --json`.

use serde_json::Value;

use crate::{Scratch, json_lines};

/// Follows each symbol's rule; `<n>` in its content counts its calls.
const HANDLERS: &str = r#"
local handlers = {}
for symbol, usual in pairs(vise.json.decode(RULES)) do
  handlers[symbol] = function(ctx)
    local calls = (math.tointeger(ctx:get(symbol)) or 0) + 1
    ctx:set(symbol, tostring(calls))
    local rule = (usual.on or {})[ctx.input] or usual
    if rule.fail then return { fail = rule.fail } end
    local words = { ["<n>"] = calls, ["<input>"] = ctx.input }
    return { content = ((rule.content or ""):gsub("%b<>", words)), set = rule.set, reset = rule.reset }
  end
end
return handlers
"#;

fn check(case: &Value, restarts: bool) {
    let scratch = Scratch::new(&[]);
    for (name, text) in case["files"].as_object().unwrap() {
        scratch.write(&format!("app/{name}"), text.as_str().unwrap());
    }
    scratch.write(
        "app/handlers.lua",
        format!("local RULES = [==[{}]==]{HANDLERS}", case["handlers"]),
    );
    let option = |name: &str| {
        case.get(name)
            .map(|value| format!(" --{name} {value}"))
            .unwrap_or_default()
    };
    let command = format!(
        "vise run app --json --store store{}{}{}",
        option("size"),
        option("unit"),
        option("language")
    );

    let (wanted, inputs) = (
        case["turns"].as_array().unwrap(),
        case["inputs"].as_array().unwrap(),
    );
    let indexes: Vec<usize> = (0..wanted.len()).collect();
    for process in indexes.chunk_by(|before, _| !restarts && wanted[*before]["end"] == false) {
        let dials = process[0] == 0 || wanted[process[0] - 1]["end"] == true;
        let typed = process[usize::from(dials)..]
            .iter()
            .map(|turn| format!("{}\n", inputs[turn - 1].as_str().unwrap()));
        let outcome = scratch.sh(&command, typed.collect::<String>());
        let mut turns = json_lines(&outcome.out);
        if !dials {
            assert_eq!(
                turns.remove(0)["calls"],
                serde_json::json!([]),
                "{}",
                case["name"]
            );
        }
        assert_eq!(turns.len(), process.len(), "{}: {outcome:?}", case["name"]);
        for (turn, wanted) in turns.iter().zip(&wanted[process[0]..]) {
            let is_fault = wanted.get("error").is_some();
            assert_eq!(
                turn.get("error").is_some(),
                is_fault,
                "{}: {turn}",
                case["name"]
            );
            for field in ["text", "end", "node", "calls"]
                .into_iter()
                .filter(|_| !is_fault)
            {
                assert_eq!(turn[field], wanted[field], "{}", case["name"]);
            }
        }
        assert_eq!(
            outcome.code,
            i32::from(turns.last().unwrap().get("error").is_some())
        );
    }
}

fn rules() -> Vec<Value> {
    let cases = json_lines(include_str!("cases/rules.jsonl"));
    assert_eq!(cases.len(), 93);
    cases
}

#[test]
fn every_rule_holds() {
    rules().iter().for_each(|case| check(case, false));
}

#[test]
fn every_rule_holds_with_a_new_process_for_each_turn() {
    rules().iter().for_each(|case| check(case, true));
}

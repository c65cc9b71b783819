//! One small application for each rule of the language, with handlers in Rust.

use serde_json::Value;
use vise_engine::{Application, Call, Engine, Failure, MemoryStore, Outcome, Reply, Row};
use vise_flow::{Flows, List, ListRow};

use crate::{CALLER, settings};

fn list(file: &str, text: &str) -> List {
    let mut lines = text.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let header = lines.next().unwrap();
    let rows = (2..).zip(lines).map(|(line, cells)| {
        let fields = header.iter().zip(&cells).skip(2);
        ListRow::new(
            fields.fold(Row::new(cells[0], cells[1]), |row, (name, cell)| {
                row.field(name, *cell)
            }),
            line,
        )
    });
    List::new(file, rows.collect())
}

/// Follows a symbol's rule. `<n>` counts its runs, `<input>` is the input, and `<=NAME>` is an answer.
fn follow(usual: &Value, call: &mut Call<'_>) -> Outcome {
    let symbol = call.symbol();
    let runs = (call
        .data()
        .get(symbol)
        .map_or(0, |runs| runs.parse().unwrap())
        + 1)
    .to_string();
    call.data_mut().set(symbol, &runs)?;
    let rule = usual["on"].get(call.input()).unwrap_or(usual);
    if let Some(status) = rule["fail"].as_i64() {
        return Err(Failure::status(status));
    }
    let fill = |text: &Value| {
        let parts = text
            .as_str()
            .unwrap_or_default()
            .split(['<', '>'])
            .enumerate();
        let filled = parts.map(|(index, part)| match part {
            _ if index % 2 == 0 => part,
            "n" => &runs,
            "input" => call.input(),
            name => call.answer(&name[1..]).unwrap_or_default(),
        });
        filled.collect::<String>()
    };
    let fields = |of: &Value| -> Vec<_> {
        let fields = of["fields"].as_object().into_iter().flatten();
        fields
            .map(|(name, value)| (name.as_str().into(), value.as_str().unwrap().into()))
            .collect()
    };
    let flags = |list: &str| {
        rule[list]
            .as_array()
            .into_iter()
            .flatten()
            .map(|flag| (flag.as_u64().unwrap() as u32).into())
            .collect()
    };
    let mut reply = Reply::rows(rule["rows"].as_array().into_iter().flatten().map(|given| {
        let mut row = Row::new(given["id"].as_str().unwrap(), fill(&given["label"]));
        row.fields = fields(given);
        row
    }));
    (reply.content, reply.fields) = (fill(&rule["content"]), fields(rule));
    (reply.refusal, reply.accepts) = (rule.get("refuse").map(fill), rule["accept"] == true);
    (reply.set, reply.reset) = (flags("set"), flags("reset"));
    Ok(reply)
}

fn engine_of(case: &Value) -> Engine {
    let (mut settings, mut flows) = (settings(), Flows::new());
    settings.layout.size = case["size"].as_u64().unwrap() as u32;
    settings.layout.unit = case["unit"].as_str().unwrap().parse().unwrap();
    for (name, text) in case["files"].as_object().unwrap() {
        match name.rsplit_once('.').unwrap() {
            (_, "flow") => flows.add_file(name, text.as_str().unwrap()),
            (source, "csv") => flows.add_list(source, list(name, text.as_str().unwrap())),
            _ => assert_eq!(name, "vise.toml"),
        }
    }
    let application = flows.add_to(Application::builder(settings)).build();
    let engine =
        Engine::new(application.unwrap_or_else(|error| panic!("{}: {error}", case["name"])));
    case["handlers"]
        .as_object()
        .unwrap()
        .iter()
        .fold(engine, |engine, (symbol, rule)| {
            let rule = rule.clone();
            engine.handler(symbol, move |call| follow(&rule, call))
        })
}

#[test]
fn every_rule_holds_through_a_store() {
    let cases: Vec<Value> = include_str!("cases.jsonl")
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert_eq!(cases.len(), 50);
    let mut failures = Vec::new();
    for case in &cases {
        let (engine, store) = (engine_of(case), MemoryStore::new());
        let inputs = case["inputs"]
            .as_array()
            .unwrap()
            .iter()
            .map(|input| input.as_str().unwrap());
        for (turn, (input, wanted)) in [""]
            .into_iter()
            .chain(inputs)
            .zip(case["turns"].as_array().unwrap())
            .enumerate()
        {
            let screen = engine
                .stored_turn(&store, CALLER, input)
                .map(|screen| (screen.text, screen.end));
            if !screen
                .as_ref()
                .is_ok_and(|(text, end)| wanted["text"] == *text && wanted["end"] == *end)
            {
                failures.push(format!(
                    "{} turn {turn}, {input:?}: {screen:?}, not {wanted}",
                    case["name"]
                ));
                break;
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

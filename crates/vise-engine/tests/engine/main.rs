#![allow(
    missing_docs,
    unreachable_pub,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic
)]

mod embedding;
mod records;
mod rules;

use vise_engine::{Application, Engine, Session, Settings};

/// An engine from `(node, code, template)` triples.
fn engine_with(settings: Settings, nodes: &[(&str, &str, &str)]) -> Engine {
    let mut builder = Application::builder(settings);
    for (name, code, template) in nodes {
        builder = builder
            .node(name, code.replace("; ", "\n"))
            .template(name, *template);
    }
    Engine::new(builder.build().unwrap())
}

fn engine(nodes: &[(&str, &str, &str)]) -> Engine {
    engine_with(Settings::default(), nodes)
}

/// Dials, types the inputs, and gives each screen; a last one ends in `$`, and a fault starts with `!`.
fn play(engine: &Engine, session: &mut Session, inputs: &[&str]) -> Vec<String> {
    let show = |input: &&str| match engine.turn(session, input) {
        Ok(screen) => screen.text + if screen.end { "$" } else { "" },
        Err(fault) => format!("!{fault}"),
    };
    [""].iter().chain(inputs).map(show).collect()
}

fn screens(engine: &Engine, inputs: &[&str]) -> Vec<String> {
    play(engine, &mut Session::new("id"), inputs)
}

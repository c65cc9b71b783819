//! Flows from their source to their screens.
#![allow(clippy::unwrap_used, clippy::panic)]

mod answers;
mod assembly;
mod cases;
mod changes;
mod errors;
mod handlers;
mod translations;

use vise_engine::{
    Application, ApplicationBuilder, Engine, FlagDeclaration, MemoryStore, Screen, Settings, Unit,
};
use vise_flow::Flows;

const CALLER: &str = "+254700000001";

fn settings() -> Settings {
    let mut settings = Settings::default();
    settings.layout.unit = Unit::Gsm;
    settings.country = Some("KE".into());
    settings.flags = vec![FlagDeclaration::new("member", 8)];
    settings
}

fn with_flows(builder: ApplicationBuilder, source: &str) -> ApplicationBuilder {
    let mut flows = Flows::new();
    flows.add_file("app.flow", source);
    flows.add_to(builder)
}

fn engine_with(settings: Settings, source: &str) -> Engine {
    Engine::new(
        with_flows(Application::builder(settings), source)
            .build()
            .unwrap(),
    )
}

fn engine(source: &str) -> Engine {
    engine_with(settings(), source)
}

/// Dials, types each input, and gives the last screen. Every turn passes through the store.
fn play_in(store: &MemoryStore, engine: &Engine, inputs: &[&str]) -> Screen {
    let screens = inputs
        .iter()
        .map(|input| engine.stored_turn(store, CALLER, input).unwrap());
    screens.collect::<Vec<_>>().pop().unwrap()
}

fn play(engine: &Engine, inputs: &[&str]) -> Screen {
    play_in(&MemoryStore::new(), engine, &[&[""], inputs].concat())
}

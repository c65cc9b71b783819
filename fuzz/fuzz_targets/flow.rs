#![no_main]

use vise_engine::{Application, Engine, Failure, MemoryStore, Reply, Row, Settings, Unit};
use vise_flow::Flows;

// The input is a flow file, a zero byte, and then one answer a line.
libfuzzer_sys::fuzz_target!(|text: &str| {
    let (source, inputs) = text.split_once('\0').unwrap_or((text, ""));
    let (mut settings, mut flows) = (Settings::default(), Flows::new());
    (settings.layout.size, settings.layout.unit) = (80, Unit::Gsm);
    flows.add_file("app.flow", source);
    let symbols: Vec<String> = flows
        .handlers()
        .chain(flows.sources())
        .map(str::to_owned)
        .collect();
    let application = match flows.add_to(Application::builder(settings)).build() {
        Ok(application) => application,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    vise_flow::listing(&application);

    let engine = symbols
        .iter()
        .fold(Engine::new(application), |engine, symbol| {
            engine.handler(symbol, |call| match call.input() {
                "1" => Err(Failure::status(1)),
                "2" => Ok(Reply::refuse(call.symbol())),
                input => {
                    let mut reply = Reply::rows([Row::new("a", input), Row::new("b", "")]);
                    (reply.content, reply.accepts) = (input.to_owned(), true);
                    Ok(reply)
                }
            })
        });
    let store = MemoryStore::new();
    for input in inputs.lines().take(20) {
        match engine.stored_turn(&store, "id", input) {
            Ok(screen) => assert!(
                engine
                    .application()
                    .settings()
                    .layout
                    .measure(&screen.text)
                    .fits()
            ),
            Err(error) => return assert!(matches!(error, vise_engine::Error::Fault(_))),
        }
    }
});

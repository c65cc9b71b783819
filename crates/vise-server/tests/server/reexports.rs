//! What lives in other crates is still used through this one, with one error type for all.

use std::sync::Arc;

use vise_engine::{Application, Engine, MemoryStore};
use vise_server::http::{Backends, EndpointConfig, HttpConfig};
use vise_server::simulator::{Release, Simulator};
use vise_server::{Config, ConfigError, FieldNames, Server, parse_duration};

#[test]
fn a_program_needs_no_other_crate_for_back_ends_gateways_and_the_simulator()
-> Result<(), ConfigError> {
    let mut endpoint = EndpointConfig::default();
    (endpoint.url, endpoint.symbols) = ("http://127.0.0.1/".into(), vec!["balance".into()]);
    let mut http = HttpConfig::default();
    http.timeout = parse_duration("2s")?;
    http.endpoints.insert("bank".into(), endpoint);
    let application = Application::builder(Default::default()).node("root", "LOAD balance 9\nHALT");
    let engine = Backends::offline(&http)?.install(Engine::new(application.build().unwrap()))?;
    assert!(engine.has_handler("balance"));

    let (mut config, mut names) = (Config::default(), FieldNames::default());
    names.text = "INPUT".into();
    config.gateways.insert("acme".into(), names);
    Server::new(engine.clone(), Arc::new(MemoryStore::new()), config)?;

    let simulator = Simulator::bind(0, "shop", move || Ok(Release::new(engine.clone()))).unwrap();
    assert!(simulator.address().ip().is_loopback());
    Ok(())
}

#![no_main]

use std::sync::{Arc, LazyLock};

use tokio::runtime::{Builder, Runtime};
use tokio::time::Instant;
use vise_engine::MemoryStore;
use vise_fuzz::ENGINE;
use vise_gateway::http::routes;
use vise_gateway::{Service, Settings};

static RUNTIME: LazyLock<Runtime> =
    LazyLock::new(|| Builder::new_current_thread().enable_time().build().unwrap());

// The input describes the gateway `g`. After a zero byte, each line is the body of a request to it.
libfuzzer_sys::fuzz_target!(|text: &str| {
    let (description, bodies) = text.split_once('\0').unwrap_or((text, ""));
    let Ok(description) = toml::from_str(description) else {
        return;
    };
    let store = Arc::new(MemoryStore::new());
    let service = Service::new(ENGINE.clone(), store, Settings::default()).unwrap();
    let routes = match routes(&service, &[("g".to_owned(), description)].into()) {
        Ok(routes) => routes,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    let Some(route) = routes.iter().find(|route| route.matches("/gateway/g")) else {
        return;
    };
    let uri = "/gateway/g".parse().unwrap();
    RUNTIME.block_on(async {
        for body in bodies.lines().take(4) {
            if let Ok(response) = route.answer(&uri, body.as_bytes(), Instant::now()).await {
                assert!(response.status().is_success());
            }
        }
    });
});

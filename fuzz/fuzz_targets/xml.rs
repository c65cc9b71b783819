#![no_main]

use std::sync::{Arc, LazyLock};

use tokio::runtime::{Builder, Runtime};
use tokio::time::Instant;
use vise_engine::MemoryStore;
use vise_fuzz::ENGINE;
use vise_gateway::http::{Route, routes};
use vise_gateway::{Service, Settings};

/// A request with an id passes `status`, so nothing is stored, and its fields go to each kind of place in a reply.
const DESCRIPTION: &str = r#"
[echo]
format = "xml"
status = { field = "sessionId" }
phone_number = "no number"
reply.body = '<r a="{{request.echo.@a}}">{{screen}}{{request.echo}}<![CDATA[{{request.echo}}]]>{{request.more.deep}}</r>'
reply.end.headers.echo = "{{request.echo}}"
"#;

static RUNTIME: LazyLock<Runtime> =
    LazyLock::new(|| Builder::new_current_thread().enable_time().build().unwrap());

static ROUTE: LazyLock<Route> = LazyLock::new(|| {
    let service = Service::new(
        ENGINE.clone(),
        Arc::new(MemoryStore::new()),
        Settings::default(),
    )
    .unwrap();
    let routes = routes(&service, &toml::from_str(DESCRIPTION).unwrap()).unwrap();
    routes
        .into_iter()
        .find(|route| route.matches("/gateway/echo"))
        .unwrap()
});

// Whatever is read comes back as XML that another parser takes, with no element of the sender's in it.
libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    let uri = "/gateway/echo".parse().unwrap();
    if let Ok(response) = RUNTIME.block_on(async { ROUTE.answer(&uri, body, Instant::now()).await })
    {
        let reply = roxmltree::Document::parse(str::from_utf8(response.body()).unwrap()).unwrap();
        assert_eq!(
            reply.descendants().filter(|node| node.is_element()).count(),
            1
        );
        assert!(response.headers().contains_key("echo"));
    }
});

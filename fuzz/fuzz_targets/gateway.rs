#![no_main]

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use tokio::runtime::{Builder, Runtime};
use tower::ServiceExt;
use vise_engine::MemoryStore;
use vise_fuzz::ENGINE;
use vise_server::axum::{body::Body, http::Request};
use vise_server::{Config, Server};

static RUNTIME: LazyLock<Runtime> =
    LazyLock::new(|| Builder::new_current_thread().enable_time().build().unwrap());

const PATHS: [&str; 12] = [
    "/gateway/africastalking",
    "/gateway/africastalking/events",
    "/gateway/hubtel",
    "/gateway/arkesel",
    "/gateway/nalo",
    "/v1/turn",
    "/gateway/flares",
    "/gateway/truroute",
    "/gateway/infobip/session/1/start",
    "/gateway/infobip/session/1/response",
    "/gateway/infobip/session/1/end",
    "/gateway/infobip/session/1/status",
];

// Each line is one request: a byte that picks the path, then the body. No socket is opened.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    RUNTIME.block_on(async {
        let mut config = Config::default();
        config.resume = Some(Duration::from_secs(60));
        config.service_codes = vec!["*1*2#".into()];
        config.paging_keys = vec!["98".into()];
        let router = Server::new(ENGINE.clone(), Arc::new(MemoryStore::new()), config)
            .unwrap()
            .router();
        for (path, body) in bytes
            .split(|byte| *byte == b'\n')
            .filter_map(<[u8]>::split_first)
            .take(12)
        {
            let request = Request::post(PATHS[usize::from(*path) % PATHS.len()])
                .body(Body::from(body.to_vec()));
            let response = router.clone().oneshot(request.unwrap()).await.unwrap();
            assert!(!response.status().is_server_error());
        }
    });
});

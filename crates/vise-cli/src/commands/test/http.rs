//! The HTTP client of Lua handlers under test.

use std::future::ready;
use std::sync::Arc;

use vise_app::Network;
use vise_audit::transcript::{HttpReply, HttpStubs};
use vise_lua::{HttpClient, HttpError, HttpFuture, HttpRequest, HttpResponse, Scripts};

/// Makes `ctx:http` ask the stubs first.
pub(super) fn stubbed(scripts: Scripts, stubs: &HttpStubs, network: Network) -> Scripts {
    let real = scripts.http_client().filter(|_| network == Network::On);
    scripts.http(Arc::new(StubbedClient {
        stubs: stubs.clone(),
        real,
    }))
}

struct StubbedClient {
    stubs: HttpStubs,
    real: Option<Arc<dyn HttpClient>>,
}

impl HttpClient for StubbedClient {
    fn send(&self, request: HttpRequest) -> HttpFuture<'_> {
        let reply = match (self.stubs.reply(&request.method, &request.url), &self.real) {
            (Some(HttpReply::Response(status, body)), _) => Ok(response(status, body)),
            (Some(_), _) => Err(HttpError::new("no reply came, as the transcript says")),
            (None, Some(real)) => return real.send(request),
            // Offline, secrets are empty, so the URL can be shown.
            (None, None) => Err(HttpError::new(format!(
                "the network is off; add `http {} {} = BODY` to the transcript, or pass `--network`",
                request.method,
                request.url.split('?').next().unwrap_or_default()
            ))),
        };
        Box::pin(ready(reply))
    }
}

fn response(status: u16, body: String) -> HttpResponse {
    let is_json = serde_json::from_str::<serde::de::IgnoredAny>(&body).is_ok();
    let mut response = HttpResponse::new(status, body);
    let kind = if is_json {
        "application/json"
    } else {
        "text/plain"
    };
    response.headers.push(("content-type".into(), kind.into()));
    response
}

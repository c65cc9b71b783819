//! From an HTTP request to its response. The listener and the axum router both come here.

use std::net::IpAddr;
use std::sync::Arc;

use axum::BoxError;
use axum::http::header::{ALLOW, CONNECTION, CONTENT_TYPE, WWW_AUTHENTICATE};
use axum::http::request::Parts;
use axum::http::{HeaderValue, Method, StatusCode};
use bytes::Bytes;
use http_body_util::{BodyExt, Full, LengthLimitError, Limited};
use hyper::body::Body;
use tokio::time::{Instant, timeout};
use vise_gateway::http::Route;

use crate::access;
use crate::config::Config;
use crate::detached::Detached;
use crate::queue::let_others_run;
use crate::refusal::Refusal;
use crate::shared::Shared;

type Response = axum::http::Response<Full<Bytes>>;

const TEXT: &str = "text/plain; charset=utf-8";
pub(crate) const JSON: &str = "application/json";
const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

const HEALTH: &str = "/healthz";
const READINESS: &str = "/readyz";
const METRICS: &str = "/metrics";
const OPENAPI: &str = "/openapi.json";
const PAGES: [&str; 4] = [HEALTH, READINESS, METRICS, OPENAPI];

pub(crate) fn paths(shared: &Shared) -> impl Iterator<Item = &str> {
    shared.routes.iter().map(Route::path).chain(PAGES)
}

pub(crate) async fn respond<B>(
    shared: Arc<Shared>,
    request: axum::http::Request<B>,
    peer: Option<IpAddr>,
) -> Response
where
    B: Body<Error: Into<BoxError>>,
{
    let arrived = Instant::now();
    let (head, body) = request.into_parts();
    let client = peer.and_then(|peer| access::client(&shared.config, &head, peer));
    let path = head.uri.path();
    let path = path.strip_suffix('/').unwrap_or(path);
    let Some(index) = shared.routes.iter().position(|route| route.matches(path)) else {
        return page(&shared, path, &head, client).await;
    };
    let methods = shared.routes[index].methods();
    if !methods.contains(&head.method) {
        return wrong_method(methods);
    }
    if let Err(refusal) = access::admit(&shared.config, &head, client) {
        return refuse(&shared, refusal, client);
    }
    let body = match read(&shared.config, shared.config.max_body, body).await {
        Ok(body) => body,
        Err(refusal) => return refuse(&shared, refusal, client),
    };
    let uri = head.uri;
    let_others_run().await;
    let response = Detached::new(async move {
        let route = &shared.routes[index];
        let response = match route.answer(&uri, &body, arrived).await {
            Ok(response) => response,
            Err(malformed) => {
                shared.refused(
                    Refusal::Malformed,
                    &format!("{}: {malformed}", route.path()),
                    None,
                );
                return error(StatusCode::BAD_REQUEST, &malformed.to_string());
            }
        };
        // The service has counted this refusal itself.
        if response.status() == Refusal::Turns.status() {
            shared
                .refusals
                .write(Refusal::Turns, Refusal::Turns.message(), None);
        }
        response.map(Full::from)
    })
    .await;
    let_others_run().await;
    response
}

pub(crate) async fn read<B: Body<Error: Into<BoxError>>>(
    config: &Config,
    max_bytes: usize,
    body: B,
) -> Result<Bytes, Refusal> {
    if body.size_hint().lower() > max_bytes as u64 {
        return Err(Refusal::TooLarge);
    }
    match timeout(config.read_timeout, Limited::new(body, max_bytes).collect()).await {
        Ok(Ok(body)) => Ok(body.to_bytes()),
        Ok(Err(error)) if error.is::<LengthLimitError>() => Err(Refusal::TooLarge),
        Ok(Err(_)) => Err(Refusal::Malformed),
        Err(_) => Err(Refusal::TooSlow),
    }
}

async fn readiness(shared: &Shared) -> Response {
    let is_store_ready = shared.service.is_ready().await;
    #[cfg(feature = "smpp")]
    let (are_links_ready, links) = (shared.links.are_ready(), shared.links.status());
    #[cfg(not(feature = "smpp"))]
    let (are_links_ready, links) = (true, "");
    let (status, summary) = match (is_store_ready, are_links_ready) {
        (true, true) => (StatusCode::OK, "ok"),
        (true, false) => (StatusCode::SERVICE_UNAVAILABLE, "an SMPP link is down"),
        (false, _) => (
            StatusCode::SERVICE_UNAVAILABLE,
            "the store cannot take turns",
        ),
    };
    response(status, TEXT, format!("{summary}\n{links}"))
}

async fn page(shared: &Shared, path: &str, head: &Parts, client: Option<IpAddr>) -> Response {
    if PAGES.contains(&path) && !matches!(head.method, Method::GET | Method::HEAD) {
        return wrong_method(&[Method::GET, Method::HEAD]);
    }
    match path {
        HEALTH => response(StatusCode::OK, TEXT, "ok\n"),
        READINESS => readiness(shared).await,
        METRICS => match access::admit_to_metrics(&shared.config, head, client) {
            Ok(()) => response(StatusCode::OK, OPEN_METRICS, shared.service.metrics()),
            Err(refusal) => refuse(shared, refusal, client),
        },
        OPENAPI => response(StatusCode::OK, JSON, include_str!("openapi.json")),
        _ => error(
            StatusCode::NOT_FOUND,
            "no such route; gateways post to /gateway/NAME, and /openapi.json describes the JSON API",
        ),
    }
}

fn refuse(shared: &Shared, refusal: Refusal, client: Option<IpAddr>) -> Response {
    shared.refused(refusal, refusal.message(), client);
    refusal_response(refusal)
}

pub(crate) fn refusal_response(refusal: Refusal) -> Response {
    let mut response = error(refusal.status(), refusal.message());
    response
        .headers_mut()
        .insert(CONNECTION, HeaderValue::from_static("close"));
    if refusal == Refusal::Token {
        response
            .headers_mut()
            .insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
    }
    response
}

pub(crate) fn wrong_method(methods: &[Method]) -> Response {
    let allowed = methods
        .iter()
        .map(Method::as_str)
        .collect::<Vec<_>>()
        .join(", ");
    let mut response = error(
        StatusCode::METHOD_NOT_ALLOWED,
        &format!("this route takes {allowed}"),
    );
    response
        .headers_mut()
        .extend(HeaderValue::try_from(allowed).map(|value| (ALLOW, value)));
    response
}

pub(crate) fn error(status: StatusCode, message: &str) -> Response {
    response(
        status,
        JSON,
        serde_json::json!({ "error": message }).to_string(),
    )
}

pub(crate) fn response(
    status: StatusCode,
    content_type: &'static str,
    body: impl Into<Bytes>,
) -> Response {
    let mut response = Response::new(Full::new(body.into()));
    *response.status_mut() = status;
    response
        .headers_mut()
        .insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
    response
}

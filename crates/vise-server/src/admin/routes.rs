//! From a request on the admin port to the handler that answers it.

use std::net::IpAddr;
use std::sync::Arc;

use axum::body::Body;
use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS,
};
use axum::http::{HeaderName, HeaderValue, Method, Request, StatusCode};
use hyper::body::Incoming;
use vise_transfer::results::Format;

use super::context::Context;
use super::handlers::Handlers;
use super::page;
use super::query::decode;
use super::reply::{Failure, Response};
use crate::refusal::Refusal;
use crate::routes::wrong_method;

/// Every response has these. The policy lets the page load and reach nothing but this port.
const HEADERS: [(HeaderName, &str); 4] = [
    (CACHE_CONTROL, "no-store"),
    (
        CONTENT_SECURITY_POLICY,
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
         require-trusted-types-for 'script'",
    ),
    (REFERRER_POLICY, "no-referrer"),
    (X_CONTENT_TYPE_OPTIONS, "nosniff"),
];

pub(super) async fn respond(
    context: Arc<Context>,
    request: Request<Incoming>,
    client: IpAddr,
) -> Response {
    let mut response = route(&context, request, client)
        .await
        .unwrap_or_else(|failure| {
            match &failure {
                Failure::Refused(refusal) => {
                    let message = format!("on the admin port, {}", refusal.message());
                    context.refusals.write(*refusal, &message, Some(client));
                }
                Failure::Other(status, message) if status.is_server_error() => {
                    tracing::error!(%client, "an admin request failed: {message}");
                }
                Failure::Other(..) => {}
            }
            failure.into_response()
        });
    let headers = HEADERS.map(|(name, value)| (name, HeaderValue::from_static(value)));
    response.headers_mut().extend(headers);
    response
}

async fn route(
    context: &Context,
    request: Request<Incoming>,
    client: IpAddr,
) -> Result<Response, Failure> {
    let (head, body) = request.into_parts();
    // The page's files hold no data, and a browser cannot send a token to fetch them.
    if matches!(head.method, Method::GET | Method::HEAD)
        && let Some(file) = page::file(head.uri.path())
    {
        return Ok(file);
    }
    if !context.token.is_bearer_in(&head) {
        return Err(Failure::Refused(Refusal::Token));
    }
    let handlers = Handlers {
        context,
        query: head.uri.query().unwrap_or(""),
        client,
    };
    let path = head.uri.path().strip_prefix("/v1/").unwrap_or("");
    let parts: Vec<&str> = path.split('/').collect();
    let only = |methods: &[Method]| Ok(wrong_method(methods).map(Body::new));
    match (parts.as_slice(), head.method.clone()) {
        (["sessions"], Method::GET) => handlers.list().await,
        (["sessions", id], Method::GET) => handlers.session(decode(id)?).await,
        (["sessions", id], Method::PATCH) => handlers.change(decode(id)?, body).await,
        (["sessions", id], Method::PUT) => handlers.create(decode(id)?, body).await,
        (["sessions", id], Method::DELETE) => handlers.delete(decode(id)?).await,
        (["sessions", _], _) => only(&[Method::GET, Method::PATCH, Method::PUT, Method::DELETE]),
        (["sessions", id, "set-aside"], Method::POST) => handlers.set_aside(decode(id)?).await,
        (["export"], Method::GET) => handlers.export().await,
        (["import"], Method::POST) => handlers.import(body).await,
        (["sessions", _, "set-aside"] | ["import"], _) => only(&[Method::POST]),
        (["results"], Method::GET) => handlers.forms().await,
        (["results", file], Method::GET) => {
            let (form, extension) = file.rsplit_once('.').ok_or_else(no_route)?;
            let format = Format::from_extension(extension).ok_or_else(no_route)?;
            handlers.results(decode(form)?, format).await
        }
        (["results", form, "latest"], Method::GET) => handlers.latest(decode(form)?).await,
        (["funnel"], Method::GET) => handlers.funnel().await,
        (
            ["sessions" | "export" | "results" | "funnel"]
            | ["results", _]
            | ["results", _, "latest"],
            _,
        ) => only(&[Method::GET]),
        _ => Err(no_route()),
    }
}

fn no_route() -> Failure {
    Failure::new(
        StatusCode::NOT_FOUND,
        "no such route; /openapi.json describes the admin API",
    )
}

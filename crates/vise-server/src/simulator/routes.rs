//! The page's files, and its two requests.

use std::sync::Arc;

use axum::extract::{DefaultBodyLimit, Path, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router, middleware};
use serde_json::json;
use tokio::sync::Mutex;

use super::bench::{Action, Bench};
use super::error::Error;
use super::{guard, view};

/// The most bytes in a request's body.
const MAX_BODY_BYTES: usize = 64 * 1024;

macro_rules! files {
    ($($kind:literal: $($name:literal)+;)+) => {
        &[$($((concat!("/", $name), concat!($kind, "; charset=utf-8"), include_str!(concat!("page/", $name))),)+)+]
    };
}

/// Each file's path, media type and text.
const FILES: &[(&str, &str, &str)] = files! {
    "text/html": "index.html";
    "image/svg+xml": "icon.svg";
    "text/css": "base.css" "phone.css" "panels.css" "map.css";
    "text/javascript": "main.js" "client.js" "dom.js" "header.js" "phone.js" "meter.js" "map.js" "layout.js"
        "turns.js" "session.js" "findings.js" "save.js";
};

type Shared = Arc<Mutex<Bench>>;

pub(super) fn router(bench: Bench) -> Router {
    let mut router = Router::new()
        .route("/api/state/{known}", get(state))
        .route("/api/action", post(action));
    for &(path, kind, text) in FILES {
        let path = path.trim_end_matches("index.html");
        router = router.route(
            path,
            get(async move || ([(header::CONTENT_TYPE, kind)], text)),
        );
    }
    router
        .layer(DefaultBodyLimit::max(MAX_BODY_BYTES))
        .layer(middleware::from_fn(guard::guard))
        .with_state(Arc::new(Mutex::new(bench)))
}

/// The state, or no content if the page has that version already.
async fn state(State(bench): State<Shared>, Path(known): Path<String>) -> Response {
    on_bench(bench, move |bench| {
        bench.refresh()?;
        Ok(match known.parse() == Ok(bench.version) {
            true => StatusCode::NO_CONTENT.into_response(),
            false => Json(json!({ "state": view::state(bench) })).into_response(),
        })
    })
    .await
}

async fn action(State(bench): State<Shared>, Json(action): Json<Action>) -> Response {
    on_bench(bench, |bench| {
        let notice = bench.act(action)?;
        Ok(Json(json!({ "state": view::state(bench), "notice": notice })).into_response())
    })
    .await
}

/// Loading and handlers block, so the work has a thread of its own.
async fn on_bench(
    bench: Shared,
    work: impl FnOnce(&mut Bench) -> Result<Response, Error> + Send + 'static,
) -> Response {
    let mut bench = bench.lock_owned().await;
    match tokio::task::spawn_blocking(move || work(&mut bench)).await {
        Ok(Ok(response)) => response,
        Ok(Err(error @ Error::Exists(_))) => {
            (StatusCode::CONFLICT, error.to_string()).into_response()
        }
        Ok(Err(error)) => (StatusCode::BAD_REQUEST, error.to_string()).into_response(),
        Err(error) => (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()).into_response(),
    }
}

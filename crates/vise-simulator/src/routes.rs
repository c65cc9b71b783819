//! The page's files, and its two requests.

use std::sync::Arc;

use axum::extract::{DefaultBodyLimit, Path, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router, middleware};
use serde_json::json;
use tokio::sync::Mutex;

use crate::error::Error;
use crate::simulation::{Action, Simulation};
use crate::{guard, view};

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
        "turns.js" "session.js" "findings.js" "save.js" "call.js";
};

type Shared = Arc<Mutex<Simulation>>;

pub(crate) fn router(simulation: Simulation) -> Router {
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
        .with_state(Arc::new(Mutex::new(simulation)))
}

/// The state, or no content if the page has that version already.
async fn state(State(simulation): State<Shared>, Path(known): Path<String>) -> Response {
    on_own_thread(simulation, move |simulation| {
        simulation.refresh()?;
        Ok(match known.parse() == Ok(simulation.version) {
            true => StatusCode::NO_CONTENT.into_response(),
            false => Json(json!({ "state": view::state(simulation) })).into_response(),
        })
    })
    .await
}

async fn action(State(simulation): State<Shared>, Json(action): Json<Action>) -> Response {
    on_own_thread(simulation, |simulation| {
        let notice = simulation.act(action)?;
        Ok(Json(json!({ "state": view::state(simulation), "notice": notice })).into_response())
    })
    .await
}

/// Loading and handlers block, so the work has a thread of its own.
async fn on_own_thread(
    simulation: Shared,
    work: impl FnOnce(&mut Simulation) -> Result<Response, Error> + Send + 'static,
) -> Response {
    let mut simulation = simulation.lock_owned().await;
    match tokio::task::spawn_blocking(move || work(&mut simulation)).await {
        Ok(Ok(response)) => response,
        Ok(Err(error @ Error::Exists(_))) => {
            (StatusCode::CONFLICT, error.to_string()).into_response()
        }
        Ok(Err(error)) => (StatusCode::BAD_REQUEST, error.to_string()).into_response(),
        Err(error) => (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()).into_response(),
    }
}

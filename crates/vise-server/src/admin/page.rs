//! The files that are built into the binary: the page, and the API's description.

use axum::body::Body;
use axum::http::StatusCode;

use super::reply::Response;
use crate::routes::{JSON, response};

const SCRIPT: &str = "text/javascript; charset=utf-8";

pub(super) fn file(path: &str) -> Option<Response> {
    let (content_type, text) = match path {
        "/" => ("text/html; charset=utf-8", include_str!("page/index.html")),
        "/openapi.json" => (JSON, include_str!("openapi.json")),
        "/page/icon.svg" => ("image/svg+xml", include_str!("page/icon.svg")),
        "/page/style.css" => ("text/css; charset=utf-8", include_str!("page/style.css")),
        "/page/api.js" => (SCRIPT, include_str!("page/api.js")),
        "/page/calls.js" => (SCRIPT, include_str!("page/calls.js")),
        "/page/dom.js" => (SCRIPT, include_str!("page/dom.js")),
        "/page/funnel.js" => (SCRIPT, include_str!("page/funnel.js")),
        "/page/main.js" => (SCRIPT, include_str!("page/main.js")),
        "/page/submissions.js" => (SCRIPT, include_str!("page/submissions.js")),
        "/page/subscriber.js" => (SCRIPT, include_str!("page/subscriber.js")),
        _ => return None,
    };
    Some(response(StatusCode::OK, content_type, text).map(Body::new))
}

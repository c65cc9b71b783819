//! Keeps other sites out. A page elsewhere can send requests to loopback, and can point a name of its own there.

use axum::extract::Request;
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
                      base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
                      require-trusted-types-for 'script'; trusted-types 'none'";

const HEADERS: [(&str, &str); 5] = [
    ("content-security-policy", POLICY),
    ("cross-origin-resource-policy", "same-origin"),
    ("cross-origin-opener-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("cache-control", "no-store"),
];

const REFUSAL: &str = "The simulator answers only its own page, at 127.0.0.1 or localhost.";

pub(crate) async fn guard(request: Request, next: Next) -> Response {
    let mut response = match is_own(&request) {
        true => next.run(request).await,
        false => (StatusCode::FORBIDDEN, REFUSAL).into_response(),
    };
    for (name, value) in HEADERS {
        response
            .headers_mut()
            .insert(name, HeaderValue::from_static(value));
    }
    response
}

fn is_own(request: &Request) -> bool {
    let headers = request.headers();
    let Some(host) = headers
        .get(header::HOST)
        .and_then(|host| host.to_str().ok())
    else {
        return false;
    };
    // Any port will do, since a tunnel may change it.
    let name = host
        .rsplit_once(':')
        .filter(|(_, port)| port.parse::<u16>().is_ok())
        .map_or(host, |(name, _)| name);
    let origin = format!("http://{host}");
    // A link from elsewhere may open the page, which holds no state.
    let is_page = request.uri().path() == "/";
    ["127.0.0.1", "localhost"]
        .iter()
        .any(|own| name.eq_ignore_ascii_case(own))
        && headers
            .get_all(header::ORIGIN)
            .iter()
            .all(|sender| *sender == *origin)
        && headers
            .get("sec-fetch-site")
            .is_none_or(|site| is_page || site == "same-origin" || site == "none")
}

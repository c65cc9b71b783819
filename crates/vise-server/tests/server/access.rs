//! The token and the allow-list.

use std::net::SocketAddr;

use tower::ServiceExt;
use vise_engine::Settings;
use vise_server::axum::Router;
use vise_server::axum::body::Body;
use vise_server::axum::extract::ConnectInfo;
use vise_server::axum::http::Request;

use crate::rig::{NUMBER, Rig, config, form};
use crate::shop::shop;

const TURN: &str = "/gateway/africastalking";

fn with_token(table: &str) -> Rig {
    let mut config = config(table);
    config.token = Some("s3+cret/=".parse().unwrap());
    Rig::of(shop(Settings::default()), config)
}

/// The peer is only a label on a request that never leaves the process.
async fn status(rig: &Rig, path: &str, peer: &str, headers: &[(&str, &str)]) -> u16 {
    let mut request = if path.starts_with(TURN) {
        Request::post(path)
    } else {
        Request::get(path)
    };
    if let Ok(peer) = peer.parse() {
        request = request.extension(ConnectInfo(SocketAddr::new(peer, 5000)));
    }
    let request = headers.iter().fold(request, |request, (name, value)| {
        request.header(*name, *value)
    });
    rig.send(request.body(form("a", NUMBER, "").into()).unwrap())
        .await
        .0
}

#[tokio::test]
async fn the_token_may_be_in_the_url_or_a_header() {
    let rig = with_token("");
    for query in [
        "",
        "?token=",
        "?token=s3",
        "?token=s3+cret/=x",
        "?other=s3+cret/=",
    ] {
        assert_eq!(
            status(
                &rig,
                &format!("{TURN}{query}"),
                "",
                &[("authorization", "Bearer no")]
            )
            .await,
            401,
            "{query}"
        );
    }
    for path in [
        "/gateway/hubtel",
        "/gateway/africastalking/events",
        "/v1/turn",
        "/v1/end",
    ] {
        assert_eq!(rig.post(path, "{}").await.0, 401, "{path}");
    }
    assert_eq!(rig.session().revision, None);
    for query in ["?token=s3+cret/=", "?a=b&token=s3%2Bcret%2F%3D"] {
        assert_eq!(
            status(&rig, &format!("{TURN}{query}"), "", &[]).await,
            200,
            "{query}"
        );
    }
    for header in [
        ("authorization", "bearer s3+cret/="),
        ("x-vise-token", "s3+cret/="),
    ] {
        assert_eq!(status(&rig, TURN, "", &[header]).await, 200);
    }
    assert!(!format!("{:?}", rig.server).contains("cret"));
}

#[tokio::test]
async fn only_a_trusted_proxy_can_say_where_a_request_is_from() {
    let rig = Rig::new("allow = ['192.0.2.0/24']\ntrusted_proxies = ['127.0.0.1', '10.0.0.0/8']");
    let cases = [
        ("192.0.2.7", &[][..], 200),
        ("::ffff:192.0.2.7", &[], 200),
        ("", &[], 403),
        ("127.0.0.1", &[], 403),
        ("198.51.100.1", &["192.0.2.7"], 403),
        ("127.0.0.1", &["192.0.2.7"], 200),
        (
            "127.0.0.1",
            &["198.51.100.1, 192.0.2.7:4000, 10.1.1.1"],
            200,
        ),
        ("127.0.0.1", &["192.0.2.7, 198.51.100.1"], 403),
        ("127.0.0.1", &["192.0.2.7", "198.51.100.1"], 403),
        ("127.0.0.1", &["192.0.2.7, unknown"], 403),
    ];
    for (peer, forwarded, expected) in cases {
        let headers: Vec<_> = forwarded
            .iter()
            .map(|line| ("x-forwarded-for", *line))
            .collect();
        assert_eq!(
            status(&rig, TURN, peer, &headers).await,
            expected,
            "{peer} {forwarded:?}"
        );
    }
}

#[tokio::test]
async fn health_is_open_and_metrics_are_guarded() {
    let rig = with_token("allow = ['192.0.2.7']\nmetrics_allow = ['10.0.0.9']");
    let cases = [
        ("/healthz", "198.51.100.1", 200),
        ("/readyz", "198.51.100.1", 200),
        ("/metrics", "192.0.2.7", 401),
        ("/metrics?token=s3+cret/=", "198.51.100.1", 403),
        ("/metrics?token=s3+cret/=", "192.0.2.7", 200),
        ("/metrics", "10.0.0.9", 200),
        (TURN, "10.0.0.9", 403),
    ];
    for (path, peer, expected) in cases {
        assert_eq!(
            status(&rig, path, peer, &[]).await,
            expected,
            "{path} from {peer}"
        );
    }
}

#[tokio::test]
async fn the_router_keeps_its_guard_inside_another_service() {
    let service: Router = Router::new().nest("/ussd", with_token("").server.router());
    for (query, expected) in [("", 401), ("?token=s3+cret/=", 200)] {
        let request =
            Request::post(format!("/ussd{TURN}{query}")).body(Body::from(form("a", NUMBER, "")));
        assert_eq!(
            service
                .clone()
                .oneshot(request.unwrap())
                .await
                .unwrap()
                .status(),
            expected
        );
    }
}

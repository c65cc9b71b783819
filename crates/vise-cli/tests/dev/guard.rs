use serde_json::json;

use crate::http;
use crate::rig::{Dev, run};

const DIAL: &str = r#"{"action":"send","input":""}"#;
const JSON: &str = "Content-Type: application/json";

#[test]
fn other_hosts_and_origins_are_refused() {
    let dev = Dev::shop();
    let address = dev.server.address;
    let own = format!("Host: {address}");
    let strangers: [&[&str]; 9] = [
        &[],
        &["Host: shop.example"],
        &["Host: localhost.example:80"],
        &["Host: 127.0.0.1:80.example"],
        &["Host: shop.example", "Origin: http://shop.example"],
        &[&own, "Origin: http://shop.example"],
        &[&own, "Origin: http://127.0.0.1:1"],
        &[&own, "Origin: null"],
        &[&own, "Sec-Fetch-Site: same-site"],
    ];
    for headers in strangers {
        for (request, body) in [
            ("GET /api/state/0", ""),
            ("GET /main.js", ""),
            ("POST /api/action", DIAL),
        ] {
            let answer = http::raw(address, request, &[headers, &[JSON]].concat(), body).unwrap();
            assert_eq!(answer.status(), 403, "{request} {headers:?}");
        }
    }
    let as_form = http::raw(
        address,
        "POST /api/action",
        &[&own, "Content-Type: text/plain"],
        DIAL,
    )
    .unwrap();
    assert_eq!(as_form.status(), 415);
    assert_eq!(dev.state()["history"], json!([]));

    let tunnelled = [
        "Host: localhost:9000",
        "Origin: http://localhost:9000",
        JSON,
    ];
    assert_eq!(
        http::raw(address, "POST /api/action", &tunnelled, DIAL)
            .unwrap()
            .status(),
        200
    );
}

#[test]
fn the_page_comes_under_a_strict_policy() {
    let dev = Dev::shop();
    let page = http::send(dev.server.address, "GET /", "").unwrap();
    for part in [
        "default-src 'none'",
        "frame-ancestors 'none'",
        "require-trusted-types-for 'script'",
        "nosniff",
    ] {
        assert!(page.head.contains(part), "{part} is not in {}", page.head);
    }
    assert!(!page.head.contains("unsafe"));
}

#[test]
fn serve_has_none_of_it() {
    let dev = Dev::shop();
    let server = dev.app.serve(&["--store", "memory:"]);
    for (request, body) in [
        ("GET /", ""),
        ("GET /main.js", ""),
        ("GET /api/state/0", ""),
        ("POST /api/action", DIAL),
    ] {
        assert_eq!(
            http::send(dev.server.address, request, body)
                .unwrap()
                .status(),
            200,
            "{request}"
        );
        assert_eq!(
            http::send(server.address, request, body).unwrap().status(),
            404,
            "{request}"
        );
    }
}

#[test]
fn a_taken_port_and_a_missing_folder_are_explained() {
    let dev = Dev::shop();
    let port = dev.server.address.port().to_string();
    assert!(
        run(&dev.path(""), &["dev", "--port", &port])
            .unwrap_err()
            .contains("give another with --port")
    );
    assert!(
        run(&dev.path(""), &["dev", "absent"])
            .unwrap_err()
            .contains("vise new")
    );
}

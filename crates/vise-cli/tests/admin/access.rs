//! Who reaches the admin API, its bounds, and what it logs.

use std::io::{BufRead, BufReader};
use std::net::TcpStream;
use std::process::Stdio;

use serde_json::Value;

use crate::client::get;
use crate::rig::{Admin, TOKEN, command, outcome, raw, send, survey};

const SESSION: &str = "/v1/sessions/+254700000001";

/// Each operation in the API's description, as a request that names the first subscriber and the survey.
fn described_requests(admin: &Admin) -> Vec<(String, Value)> {
    let description = admin.ask("GET /openapi.json", "").json();
    let mut requests = Vec::new();
    for (path, operations) in description["paths"].as_object().unwrap() {
        let path = path
            .replace("{id}", "+254700000001")
            .replace("{form}", "harvest");
        let operations = operations.as_object().unwrap().iter();
        for (method, operation) in operations.filter(|(method, _)| *method != "parameters") {
            requests.push((
                format!("{} {path}", method.to_uppercase()),
                operation.clone(),
            ));
        }
    }
    assert_eq!(requests.len(), 13);
    requests
}

#[test]
fn only_its_own_token_on_its_own_port_reaches_any_route() {
    let app = survey();
    let admin = Admin::of(
        app.command(&["--store", "memory:"])
            .env("VISE_TOKEN", "gateways"),
    );
    let bearer = format!("authorization: Bearer {TOKEN}");
    for (request, _) in described_requests(&admin) {
        for header in [
            "x: none",
            "authorization: Bearer gateways",
            &format!("x-vise-token: {TOKEN}"),
            &format!("{bearer}x"),
        ] {
            assert_eq!(
                send(admin.address, &request, header, "").status,
                401,
                "{request}: {header}"
            );
        }
        assert_eq!(
            send(
                admin.address,
                &format!("{request}?token={TOKEN}"),
                "x: none",
                ""
            )
            .status,
            401
        );
        for header in [&bearer, "authorization: Bearer gateways"] {
            assert_eq!(
                send(admin.server.address, &request, header, "").status,
                404,
                "{request}"
            );
        }
    }
    assert_eq!(
        send(admin.server.address, "POST /v1/turn", &bearer, "").status,
        401
    );
    assert_eq!(admin.ask("POST /v1/turn", "").status, 404);
    assert!(!admin.server.log().contains(TOKEN));
}

#[test]
fn every_described_route_answers_as_described() {
    let app = survey();
    let admin = Admin::start(&app, &["--store", "memory:"]);
    let description = admin.ask("GET /openapi.json", "").json();
    let resolve = |value: &Value| match value["$ref"].as_str() {
        Some(pointer) => description.pointer(&pointer[1..]).unwrap().clone(),
        None => value.clone(),
    };
    for (call, (request, operation)) in described_requests(&admin).into_iter().enumerate() {
        admin.call(1, call, &["maize", "4"]);
        let is_put = request.starts_with("PUT");
        let reply = admin.ask(
            &request,
            if request.starts_with("PATCH") {
                "{}"
            } else {
                ""
            },
        );
        assert_eq!(reply.status, if is_put { 400 } else { 200 }, "{request}");
        let response = resolve(&operation["responses"][reply.status.to_string()]);
        let (media, content) = response["content"]
            .as_object()
            .unwrap()
            .iter()
            .next()
            .unwrap();
        assert!(
            reply.head.contains(&format!("content-type: {media}"))
                && reply.head.contains("no-store"),
            "{request}"
        );

        let mut schema = resolve(&content["schema"]);
        let mut body: Value =
            serde_json::from_str(reply.body.lines().next().unwrap()).unwrap_or_default();
        if schema["type"] == "array" {
            (schema, body) = (resolve(&schema["items"]), body[0].take());
        }
        if let Some(properties) = schema["properties"].as_object() {
            let fields = body.as_object().unwrap();
            let mut required = schema["required"].as_array().unwrap().iter();
            assert!(
                fields.keys().all(|field| properties.contains_key(field)),
                "{request}"
            );
            assert!(
                required.all(|field| fields.contains_key(field.as_str().unwrap())),
                "{request}"
            );
        }
    }
}

#[test]
fn the_port_is_announced_second_and_needs_a_token_of_its_own() {
    let app = survey();
    let serve = || command(&app, "serve --store memory: --listen 0 --admin-listen 0");
    for (command, message) in [
        (
            serve().env_remove("VISE_ADMIN_TOKEN"),
            "set VISE_ADMIN_TOKEN",
        ),
        (
            serve().env("VISE_ADMIN_TOKEN", "two words"),
            "VISE_ADMIN_TOKEN: the token",
        ),
        (serve().env("VISE_TOKEN", TOKEN), "a value of its own"),
    ] {
        let (code, out, err) = outcome(command);
        assert!(
            code == 2 && out.is_empty() && err.contains(message),
            "{err}"
        );
    }
    let mut server = serve()
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let lines = BufReader::new(server.stdout.take().unwrap()).lines();
    let lines: Vec<String> = lines.take(2).map(Result::unwrap).collect();
    server.kill().unwrap();
    server.wait().unwrap();
    assert!(
        lines[0].starts_with("listening on ") && lines[1].starts_with("admin on http://127.0.0.1:")
    );
}

#[test]
fn a_wrong_request_is_told_what_is_wrong() {
    let app = survey();
    let admin = Admin::start(&app, &["--store", "memory:"]);
    for (request, status, message) in [
        (format!("GET {SESSION}"), 404, "no session"),
        (format!("DELETE {SESSION}"), 404, "no session"),
        (format!("PATCH {SESSION}?create=false"), 404, "no session"),
        (format!("GET {SESSION}?reveal=maybe"), 400, "true or false"),
        (
            format!("DELETE {SESSION}?submission=true"),
            400,
            "takes `submissions`",
        ),
        (format!("POST {SESSION}"), 405, "GET, PATCH, PUT, DELETE"),
        (
            format!("PATCH /v1/sessions/{}", "9".repeat(256)),
            400,
            "1 to 255 bytes",
        ),
        ("PATCH /v1/sessions/".into(), 400, "1 to 255 bytes"),
        ("GET /v1/sessions/%FF".into(), 400, "UTF-8"),
        (
            "GET /v1/results/harvst.csv".into(),
            404,
            "no submission of a form",
        ),
        ("GET /v1/results/%00.csv".into(), 400, "the name of a form"),
        ("GET /v1/results/harvest.xls".into(), 404, "no such route"),
        ("GET /v1/funnel?since=monday".into(), 400, "write a date"),
    ] {
        let reply = admin.ask(&request, "{}");
        assert!(
            reply.status == status && reply.body.contains(message),
            "{request}: {}",
            reply.body
        );
    }
    assert_eq!(admin.ask("GET /v1/sessions", "").body, "");
    assert_eq!(
        admin.ask("GET /v1/results/harvest.csv", "").body,
        "\u{feff}id,time,subscriber,language\r\n"
    );
}

#[test]
fn bodies_and_slow_clients_are_bounded() {
    let app = survey();
    let admin = Admin::start(&app, &["--store", "memory:", "--read-timeout", "2s"]);
    let promise = |request: &str, bytes: usize| {
        let head = format!("authorization: Bearer {TOKEN}\r\ncontent-length: {bytes}");
        raw(
            admin.address,
            &format!("{request} HTTP/1.1\r\n{head}\r\n\r\n"),
        )
        .status
    };
    assert_eq!(promise(&format!("PATCH {SESSION}"), 16 * 1024 + 1), 413);
    assert_eq!(promise("POST /v1/import", 32 * 1024 * 1024 + 1), 413);
    assert_eq!(promise(&format!("PATCH {SESSION}"), 2), 408);
}

#[test]
fn a_full_admin_port_does_not_keep_gateways_out() {
    let app = survey();
    let admin = Admin::start(
        &app,
        &[
            "--store",
            "memory:",
            "--max-connections",
            "2",
            "--read-timeout",
            "5m",
        ],
    );
    let _idle = [(); 2].map(|()| TcpStream::connect(admin.address).unwrap());
    assert_eq!(raw(admin.address, "").status, 503);
    assert_eq!(get(admin.server.address, "/healthz").0, 200);
}

#[test]
fn each_change_is_logged_without_its_values() {
    let app = survey();
    let mut admin = Admin::start(&app, &["--store", "memory:", "-vvv"]);
    let patch = format!("PATCH {SESSION}");
    let changed = admin.ask(
        &patch,
        r#"{"reset": ["locked"], "data": {"pin\nforged": "SECRET"}, "language": "sw"}"#,
    );
    assert_eq!(changed.json()["data"]["pin\nforged"], "****");
    assert_eq!(admin.ask(&patch, r#"{"data": "SECRET"}"#).status, 400);
    assert!(
        !admin
            .ask(&format!("GET {SESSION}"), "")
            .body
            .contains("SECRET")
    );
    assert!(
        admin
            .ask(&format!("GET {SESSION}?reveal"), "")
            .body
            .contains("SECRET")
    );
    admin.ask(&format!("DELETE {SESSION}"), "").json();
    admin.server.signal("TERM");
    assert!(admin.server.exit_status().success());

    let log = admin.server.log();
    for line in [
        r#"was changed client=127.0.0.1 session="+254700000001" change=reset ["locked"], data ["pin\nforged"], language"#,
        "a session's values were read",
        "a session was deleted",
    ] {
        assert!(log.contains(line), "{log}");
    }
    assert!(!log.contains("SECRET"));
}

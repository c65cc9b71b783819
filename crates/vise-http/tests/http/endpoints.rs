//! Handlers behind HTTP, against a back end on loopback.

use std::sync::{Arc, Mutex};

use axum::Router;
use axum::http::{HeaderMap, StatusCode};
use serde_json::{Value, json};
use vise_engine::{Application, Engine, Failure, FlagDeclaration, Observer, Session, Settings};
use vise_http::{Backends, HttpConfig};

const SECRET: &str = "hunter2";

/// Answers every request alike, or never if the status is 0.
struct Backend {
    port: u16,
    seen: Arc<Mutex<Vec<(HeaderMap, String)>>>,
}

impl Backend {
    async fn new(status: u16, reply: &str) -> Self {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let backend = Self {
            port: listener.local_addr().unwrap().port(),
            seen: Arc::default(),
        };
        let (seen, reply) = (Arc::clone(&backend.seen), reply.to_owned());
        let answer = async move |headers: HeaderMap, body: String| {
            seen.lock().unwrap().push((headers, body));
            match StatusCode::from_u16(status) {
                Ok(status) => (status, [("location", "/elsewhere")], reply),
                Err(_) => std::future::pending().await,
            }
        };
        tokio::spawn(axum::serve(listener, Router::new().fallback(answer)).into_future());
        backend
    }

    fn config(&self, more: &str) -> HttpConfig {
        let endpoint = format!(
            "url = 'http://127.0.0.1:{}/?key=${{KEY}}'\nsymbols = ['balance']",
            self.port
        );
        toml::from_str(&format!(
            "{more}\n[endpoints.bank]\n{endpoint}\nheaders = {{ X-Key = 'Key ${{KEY}}' }}"
        ))
        .unwrap()
    }

    fn engine(&self, more: &str) -> Engine {
        online(&self.config(more)).unwrap().install(bank()).unwrap()
    }

    fn requests(&self) -> usize {
        self.seen.lock().unwrap().len()
    }
}

fn online(config: &HttpConfig) -> Result<Backends, vise_http::ConfigError> {
    Backends::new(config, |name| (name == "KEY").then(|| SECRET.into()))
}

fn bank() -> Engine {
    let mut settings = Settings::default();
    settings.flags = vec![
        FlagDeclaration::new("registered", 8),
        FlagDeclaration::new("rich", 9),
    ];
    settings.language = "sw".parse().ok();
    let application = Application::builder(settings)
        .node("root", "HALT\nMOVE show")
        .template("root", "PIN?");
    Engine::new(
        application
            .node("show", "LOAD balance 60\nHALT")
            .build()
            .unwrap(),
    )
}

/// Gives the screen, the cause of any failure, and the session.
async fn ask(engine: &Engine) -> (String, String, Session) {
    struct Cause(String);
    impl Observer for Cause {
        fn resolved(&mut self, _: &str, failure: Option<&Failure>) {
            self.0 = failure
                .and_then(|failure| failure.cause.clone())
                .unwrap_or_default();
        }
    }
    let (mut session, mut cause) = (Session::new("+254700000001"), Cause(String::new()));
    session.flags = [8, 20].into_iter().collect();
    session.data.set("old", "1").unwrap();
    engine.turn(&mut session, "").unwrap();
    let screen = engine
        .begin(&mut session, "4321")
        .observe(&mut cause)
        .run_async()
        .await
        .unwrap();
    assert!(
        !cause.0.contains(SECRET) && !cause.0.contains("4321"),
        "{}",
        cause.0
    );
    (screen.text, cause.0, session)
}

#[tokio::test]
async fn an_invocation_goes_out_as_json_and_its_reply_is_applied() {
    let reply = json!({"content": "KES 5", "set": ["rich", 30], "reset": [8], "data": {"old": null, "new": "2"}});
    let backend = Backend::new(200, &reply.to_string()).await;
    let (screen, _, session) = ask(&backend.engine("")).await;
    assert_eq!(screen, "KES 5");
    assert_eq!(session.flags.iter().collect::<Vec<_>>(), [9, 20, 30]);
    assert_eq!(session.data.iter().collect::<Vec<_>>(), [("new", "2")]);
    let (headers, body) = backend.seen.lock().unwrap().remove(0);
    let key = headers["idempotency-key"].to_str().unwrap();
    let expected = json!({
        "symbol": "balance", "input": "4321", "session_id": "+254700000001", "language": "swa", "node": "show",
        "flags": ["registered", 20], "data": {"old": "1"}, "idempotency_key": key,
        "screen": "show", "answers": {}, "service_code": null, "network": null, "gateway": null,
    });
    assert_eq!(serde_json::from_str::<Value>(&body).unwrap(), expected);
    assert_eq!(
        (key.len(), headers["x-key"].to_str().unwrap()),
        (32, "Key hunter2")
    );
}

#[tokio::test]
async fn a_reply_saves_forms_with_their_answers_in_order() {
    let reply =
        r#"{"save": {"harvest": {"crop": "maize", "acres": 2.5, "none": null}}, "fail": 1}"#;
    let backend = Backend::new(200, reply).await;
    let (_, _, session) = ask(&backend.engine("")).await;
    let [saved] = &session.saved_forms[..] else {
        panic!("one form was not saved")
    };
    assert_eq!(saved.form, "harvest");
    assert_eq!(
        saved.answers,
        [
            ("crop".into(), "maize".into()),
            ("acres".into(), "2.5".into())
        ]
    );
}

#[tokio::test]
async fn a_failure_keeps_its_data_and_no_flags() {
    let backend = Backend::new(
        200,
        r#"{"fail": 7, "set": ["rich"], "data": {"tries": "1"}}"#,
    )
    .await;
    let (screen, _, session) = ask(&backend.engine("")).await;
    assert_eq!(
        (&*screen, session.data.get("tries"), session.flags.get(9)),
        ("error balance:7", Some("1"), false)
    );
}

#[tokio::test]
async fn a_bad_reply_is_a_failure_whose_cause_quotes_nothing() {
    let cases = [
        (
            500,
            "4321",
            "",
            "error balance:500",
            "500 Internal Server Error",
        ),
        (307, "", "", "error balance:307", "307"),
        (
            200,
            r#"{"error": "4321"}"#,
            "",
            "error balance:0",
            "cannot be read",
        ),
        (
            200,
            r#"{"fail": "4321"}"#,
            "",
            "error balance:0",
            "cannot be read",
        ),
        (200, r#"["4321"]"#, "", "error balance:0", "cannot be read"),
        (
            200,
            r#"{"content": "4321"}"#,
            "max_reply = 10",
            "error balance:0",
            "over `max_reply`",
        ),
        (0, "", "timeout = '50ms'", "error balance:0", "within 50ms"),
    ];
    for (status, reply, more, expected_screen, expected_cause) in cases {
        let backend = Backend::new(status, reply).await;
        let (screen, cause, _) = ask(&backend.engine(more)).await;
        assert!(
            screen == expected_screen && cause.contains(expected_cause),
            "{screen}: {cause}"
        );
        assert!(
            backend.requests() <= 1,
            "it was sent again, or the redirect was followed"
        );
    }
}

#[tokio::test]
async fn offline_handlers_fail_and_need_no_environment() {
    let backend = Backend::new(200, "{}").await;
    let engine = Backends::offline(&backend.config("secrets = ['UNSET']"))
        .unwrap()
        .install(bank())
        .unwrap();
    assert!(ask(&engine).await.1.contains("the network is off"));
    assert_eq!(backend.requests(), 0);
}

#[test]
fn bad_settings_are_named_without_their_secrets() {
    let cases = [
        ("url = 'http://${UNSET}/'", "\"UNSET\" is not set"),
        ("url = 'ftp://bank.example/${KEY}'", "must start with http"),
        ("url = 'http://me:${KEY}@bank.example/'", "name no user"),
        (
            "url = 'http://bank.example/'\nheaders = { a = \"${KEY}\\nb\" }",
            "control character",
        ),
        (
            "url = 'http://bank.example/'\nmax_reply = 0",
            "`max_reply` is 0",
        ),
    ];
    for (lines, message) in cases {
        let config = toml::from_str(&format!("[endpoints.bank]\nsymbols = []\n{lines}")).unwrap();
        let error = online(&config).unwrap_err().to_string();
        assert!(
            error.contains(message) && !error.contains(SECRET),
            "{error}"
        );
    }
    let config =
        toml::from_str("[endpoints.bank]\nsymbols = ['balance']\nurl = 'http://bank.example/'")
            .unwrap();
    let twice = online(&config)
        .unwrap()
        .install(bank().handler("balance", |_| Ok("".into())));
    assert!(twice.unwrap_err().to_string().contains("another handler"));
}

#[tokio::test]
async fn lua_reaches_the_listed_hosts_and_no_others() {
    let (listed, unlisted) = (
        Backend::new(302, "moved").await,
        Backend::new(200, "").await,
    );
    let config = format!("hosts = ['127.0.0.1:{}']\nsecrets = ['KEY']", listed.port);
    let backends = online(&toml::from_str(&config).unwrap()).unwrap();
    let engine = |port: u16| {
        let script = format!(
            "return {{ balance = function(ctx)
               local reply = ctx:http{{ url = 'http://127.0.0.1:{port}/' .. vise.secrets.KEY, body = vise.secrets.KEY }}
               return reply.status .. ' ' .. reply.body .. ' ' .. reply.headers.location
             end }}"
        );
        backends
            .equip(vise_lua::Scripts::new().file("handlers.lua", script))
            .compile()
            .unwrap()
            .install(bank())
    };
    assert_eq!(ask(&engine(listed.port)).await.0, "302 moved /elsewhere");
    assert!(
        ask(&engine(unlisted.port))
            .await
            .1
            .contains("is not listed")
    );
    assert_eq!((listed.requests(), unlisted.requests()), (1, 0));
    let (headers, body) = listed.seen.lock().unwrap().remove(0);
    assert!(body == SECRET && headers["idempotency-key"].to_str().unwrap().ends_with("-1"));
}
